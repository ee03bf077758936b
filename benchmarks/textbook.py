"""Textbook questions with two variables, and the growth of the time with binary evidence.

python -m benchmarks.textbook --baseline PATH

The evidence is a chain or a random tree on all the elements.
"""

import argparse
import random
import tempfile
from collections.abc import Iterable
from math import log
from pathlib import Path

from benchmarks.measuring import heading, row, time_process, time_wfomc

_PAIRING = r"""\forall X: ~M(X,X) & \forall X, Y: (M(X,Y) -> M(Y,X) & ~E(X,Y)) &
\forall X: \exists_{=1} Y: M(X,Y)"""
_SEATING = r"\forall X, Y: (f(X) = f(Y) -> X = Y) & \forall X: ~E(X, f(X))"
_VENN = r"\forall X: (A(X) | B(X) | C(X))"
_SMOKERS = "1.1 E(X,Y) & S(X) -> S(Y)\n1.5 S(X) -> C(X)"
_CLOSED = "Closed[E]"


def problem(sentence: str, n: int, arcs: Iterable[tuple[int, int]] = (), *lines: str) -> str:
    return "\n".join([sentence, f"V = {n}", *lines, *(f"E(V{a},V{b})" for a, b in arcs), ""])


def edges(shape: str, n: int) -> list[tuple[int, int]]:
    rng = random.Random(n)
    arcs = [(v - 1 if shape == "chain" else rng.randrange(v), v) for v in range(1, n)]
    return arcs + [(b, a) for a, b in arcs]


# Each with the further arguments of `count`.
QUESTIONS = [
    (
        "60 people in six groups of ten",
        problem("ExactlyOne[A, B, C, D, F, G]", 60, (), *(f"|{p}| = 10" for p in "ABCDFG")),
        [],
    ),
    (
        "Three sets of 60, 50 and 40 that cover 100 elements",
        problem(_VENN, 100, (), "|A| = 60", "|B| = 50", "|C| = 40"),
        [],
    ),
    ("Multisets of 50 from three kinds", problem("ExactlyOne[A, B, C]", 50), ["--unlabelled"]),
    (
        "The ménage problem for 100 couples",
        problem(_SEATING, 100, [(v, (v + k) % 100) for v in range(100) for k in (0, 1)], _CLOSED),
        [],
    ),
    (
        "100 people in a row pair off with strangers",
        problem(_PAIRING, 100, edges("chain", 100), _CLOSED),
        [],
    ),
    ("`f(f(X)) != X` on 300 elements", problem(r"\forall X: f(f(X)) != X", 300), []),
]
# Each with its format, the lines after the domain, and the command around the file.
WITH_EVIDENCE = [
    ("Pairing off strangers", _PAIRING, "wfomcs", [_CLOSED], ["count"]),
    (
        "Open arcs that keep a set",
        r"\forall X, Y: (E(X,Y) & S(X) -> S(Y))",
        "wfomcs",
        [],
        ["count"],
    ),
    ("Smokers with open friends, a query", _SMOKERS, "mln", [], ["query", "S(V7)"]),
    ("The same, the marginals of one predicate", _SMOKERS, "mln", [], ["marginals", "S"]),
]


def questions(folder: Path, baseline: str | None, timeout: float) -> None:
    heading("Whole processes (s)", "Question", "Baseline", "This")
    for name, text, arguments in QUESTIONS:
        (file := folder / "question.wfomcs").write_text(text)
        ours = time_wfomc("count", file, *arguments, timeout=timeout)
        theirs = time_process([baseline, "count", file, *arguments], timeout) if baseline else None
        assert theirs is None or theirs.result in (None, ours.result), name
        row(name, theirs or "", ours)


def growth(folder: Path, sizes: list[int]) -> None:
    heading("With evidence (s)", "Question", "Evidence", *(f"n = {n}" for n in sizes), "Exponent")
    for name, sentence, format, lines, (command, *arguments) in WITH_EVIDENCE:
        for shape in "chain", "tree":
            runs, file = [], folder / f"evidence.{format}"
            for n in sizes:
                file.write_text(problem(sentence, n, edges(shape, n), *lines))
                runs.append(time_wfomc(command, file, *arguments))
            exponent = log(runs[-1].seconds / runs[-2].seconds, sizes[-1] / sizes[-2])
            row(name, shape, *runs, f"{exponent:.1f}" if runs[-1].result else "")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--baseline", help="the path of another build's wfomc command")
    parser.add_argument("--timeout", type=float, default=10, help="for each question")
    parser.add_argument("--sizes", type=int, nargs="+", default=[200, 1000, 2000])
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        questions(Path(folder), arguments.baseline, arguments.timeout)
        growth(Path(folder), arguments.sizes)


if __name__ == "__main__":
    main()
