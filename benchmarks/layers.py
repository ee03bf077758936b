"""Boards and sets of numbers, beside a plain transfer matrix on a ready-made CNF; and strips.

python -m benchmarks.layers [--baseline PATH]

Times are of whole processes with their default options. The yardstick is plain_layers.cpp, which
needs `c++`. Its CNF has the best order of the variables, and making it is not timed.
"""

import argparse
import subprocess
import tempfile
from collections.abc import Callable
from itertools import combinations, product
from pathlib import Path

from benchmarks.measuring import Timed, example, heading, row, time_process, time_wfomc
from benchmarks.unsymmetric import Clause, dimacs


def apart(n: int, is_attacked: Callable[[int, int], bool]) -> list[Clause]:
    """No two pieces on a board attack each other. That goes by the rows and columns between."""
    squares = enumerate(product(range(n), repeat=2), 1)
    return [
        [-first, -second]
        for (first, (r, c)), (second, (s, d)) in combinations(squares, 2)
        if is_attacked(abs(r - s), abs(c - d))
    ]


def dominating(n: int) -> list[Clause]:
    squares = list(enumerate(product(range(n), repeat=2), 1))
    return [[v for v, (s, d) in squares if abs(r - s) + abs(c - d) <= 1] for _, (r, c) in squares]


def queens(n: int) -> list[Clause]:
    rows = [list(range(start, start + n)) for start in range(1, n * n, n)]
    return apart(n, lambda down, across: down * across == 0 or down == across) + rows


def sum_free(n: int) -> list[Clause]:
    return [sorted({-x, -y, -x - y}) for x in range(1, n + 1) for y in range(x, n + 1 - x)]


def progression_free(n: int) -> list[Clause]:
    return [[-x, -y, x - 2 * y] for x, y in combinations(range(1, n + 1), 2) if 2 * y - x <= n]


def sidon(n: int) -> list[Clause]:
    pairs = combinations(range(1, n + 1), 2)
    return [sorted({-a, -b, -c, a - b - c}) for a, b in pairs for c in range(b, n + a - b + 1)]


# By the name of its example: a problem's clauses, and its sizes.
PROBLEMS: dict[str, tuple[Callable[[int], list[Clause]], list[int]]] = {
    "hard-squares": (lambda n: apart(n, lambda down, across: down + across == 1), [19, 22]),
    "knights": (lambda n: apart(n, lambda down, across: down * across == 2), [11, 13]),
    "dominating-sets": (dominating, [11, 13]),
    "queens": (queens, [12]),
    "sum-free": (sum_free, [50]),
    "progression-free": (progression_free, [44, 50]),
    "sidon": (sidon, [40, 48]),
}
# An example, its flags, and the last size.
STRIPS = [
    ("strip", ["-c", "height=22"], 150),
    ("strip", ["-c", "height=22"], 60),
    ("strip", ["-c", "height=10"], 200),
    ("neighbours", [], 100),
]
_BASELINE_SECONDS = 20


def beside_the_yardstick(folder: Path, baseline: str | None) -> None:
    source, yardstick = Path(__file__).with_name("plain_layers.cpp"), folder / "yardstick"
    subprocess.run(["c++", "-O3", "-w", source, "-o", yardstick], check=True)
    heading("Seconds", "Problem", "n", "Yardstick", "Sentence", "Its CNF", "Baseline on that CNF")
    close = []
    for name, (clauses, sizes) in PROBLEMS.items():
        for n in sizes:
            (cnf := folder / f"{name}.cnf").write_text(dimacs(clauses(n)))
            plain = time_process(["sh", "-c", 'exec "$0" < "$1"', yardstick, cnf], 600)
            ours, ground = time_wfomc("count", example(name), "-n", n), time_wfomc("count", cnf)
            theirs = Timed(None, 0)
            if baseline:
                theirs = time_process([baseline, "count", cnf, "--timeout", _BASELINE_SECONDS], 600)
            assert ground.result == ours.result and theirs.result in (None, ours.result), name
            assert int(ours.result) % 2**64 == int(plain.result.split()[0]), name
            close.append(ours.seconds <= 2 * plain.seconds + 0.5)
            row(name, n, plain, ours, ground, theirs)
    print(f"\nWithin twice the yardstick, plus half a second: {sum(close)} of {len(close)}")


def strips() -> None:
    heading("Seconds", "Strip", "n", "The last term", "All terms", "Ratio")
    for name, flags, n in STRIPS:
        last = time_wfomc("count", example(name), *flags, "-n", n)
        terms = time_wfomc("sequence", example(name), *flags, "-n", f"1..{n}")
        assert terms.result.splitlines()[0].endswith(f", {last.result}"), name
        row(" ".join([name, *flags]), n, last, terms, f"{terms.seconds / last.seconds:.1f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--baseline", help="the path of its wfomc command")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        beside_the_yardstick(Path(folder), arguments.baseline)
    strips()


if __name__ == "__main__":
    main()
