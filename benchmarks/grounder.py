"""The grounder: beside gringo on one large formula, and beside another build on many small ones.

python -m benchmarks.grounder [--gringo PATH] [--baseline PATH]

The times are of whole processes. A large formula is written to a file.
"""

import argparse
import random
import sys
import tempfile
from pathlib import Path

from benchmarks.measuring import Timed, example, heading, row, time_process, time_wfomc

# The clauses of examples/posets.wfomcs.
POSETS = """
element(1..n).
{ r(X,Y) } :- element(X), element(Y).
:- r(X,X).
:- r(X,Y), r(Y,Z), not r(X,Z).
"""
# The second has ten times the clauses of the first. Of so many runs, the fastest counts.
POSET_SIZES = {100: 9, 215: 2}
LIST_SIZES = "1..5"
TIMEOUT = 900


def large_formulas(gringo: str, folder: Path) -> None:
    (program := folder / "posets.lp").write_text(POSETS)
    written = folder / "posets.out"
    heading("Posets", "n", "Clauses", "Seconds", "Megabytes", "gringo, seconds", "Its megabytes")
    for n, runs in POSET_SIZES.items():
        ground = [sys.executable, "-m", "wfomc", "ground", example("posets"), "-n", n]
        # The shell becomes gringo, so the time and the memory are its own.
        to_file = ["sh", "-c", 'exec "$@" > "$0"', folder / "posets.aspif"]
        commands = [*ground, "-o", written], [*to_file, gringo, "-c", f"n={n}", program]
        rounds = [[time_process(command, TIMEOUT) for command in commands] for _ in range(runs)]
        ours, theirs = (min(own, key=lambda run: run.seconds) for own in zip(*rounds, strict=True))
        with written.open() as file:
            clauses = int(file.readline().split()[3])
        row(n, f"{clauses:,}", ours, f"{ours.megabytes:.0f}", theirs, f"{theirs.megabytes:.0f}")


def small_sentence(rng: random.Random, variables: str) -> str:
    """One or two quantified clauses over a unary and a binary predicate, as a search lists them."""
    atoms = [f"U0({x})" for x in variables]
    atoms += [f"B0({x}, {y})" for x in variables for y in variables]

    def clause() -> str:
        while True:
            literals = [
                rng.choice(["", "~"]) + atom for atom in rng.sample(atoms, rng.randint(2, 3))
            ]
            if all(x in "".join(literals) for x in variables):
                prefix = " ".join(f"{rng.choice(['V', 'V', 'V', 'E'])} {x}" for x in variables)
                return f"({prefix} {' | '.join(literals)})"

    return " & ".join(clause() for _ in range(rng.randint(1, 2)))


def small_sentences(baseline: str | None, number: int, folder: Path) -> None:
    """With two variables, `auto` lifts and grounds nothing."""
    heading(
        f"{number:,} sentences at n = {LIST_SIZES}",
        "Variables",
        "Back end",
        "Baseline",
        "This",
        "Ratio",
    )
    for variables, backend in (("xyz", "auto"), ("xy", "symmetric"), ("xy", "auto")):
        rng, listed = random.Random(0), folder / "sentences.in"
        listed.write_text("".join(f"{small_sentence(rng, variables)}\n" for _ in range(number)))
        command = ["sequence", listed, "-n", LIST_SIZES, "--backend", backend]
        theirs = time_process([baseline, *command], TIMEOUT) if baseline else Timed(None, 0)
        ours = time_wfomc(*command, timeout=TIMEOUT)
        is_comparable = theirs.result is not None and ours.result is not None
        assert not is_comparable or theirs.result == ours.result, (variables, backend)
        ratio = f"{theirs.seconds / ours.seconds:.1f}" if is_comparable else ""
        row(len(variables), backend, theirs, ours, ratio)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--gringo", default="gringo")
    parser.add_argument("--baseline", help="the path of its wfomc command")
    parser.add_argument("--sentences", type=int, default=1000)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        large_formulas(arguments.gringo, Path(folder))
        small_sentences(arguments.baseline, arguments.sentences, Path(folder))


if __name__ == "__main__":
    main()
