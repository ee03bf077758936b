"""Start-up, growth with the size of the input, the speed of refusals, and a long sentence list."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median

from benchmarks import families
from benchmarks.measuring import example, example_text, heading, row, time_wfomc


def conjuncts(size: int) -> str:
    return " &\n".join(f"\\forall X: (P{i}(X) -> P{i + 1}(X))" for i in range(size)) + "\nV = 3\n"


def evidence(size: int) -> str:
    facts = "".join(f"E(V{i},V{(i + 1) % size})\n" for i in range(size))
    return f"\\forall X, Y: (E(X,Y) -> P(X) | P(Y))\nV = {size}\nClosed[E]\n{facts}"


def clauses(size: int) -> str:
    return example_text("transitive", round(size ** (1 / 3)) + 1)


GROWING: list[tuple[str, Callable[[int], str], int, str]] = [
    ("conjuncts", conjuncts, 10_000, "count"),
    ("evidence literals", evidence, 100_000, "count"),
    ("clauses", clauses, 5_000_000, "ground"),
]
REFUSED = {
    "posets at n = 100000": ("in.wfomcs", example_text("posets", 100_000)),
    "50,000 negations": ("in.wfomcs", "~" * 50_000 + "A\nV = 1"),
    "a weight of 1e999999999": ("in.wfomcs", "A\nV = 1\n1e999999999 1 A"),
    "10^12 variables": ("in.cnf", "p cnf 1000000000000 0\n"),
}


def main() -> None:
    heading("A tiny count, median of 9 (s)", "problem", "whole process")
    for name in ("posets", "regular-3"):
        row(name, f"{median(time_wfomc('count', example(name)).seconds for _ in range(9)):.2f}")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "in.wfomcs")
        heading("Against a tenth of the size", "input", "command", "seconds", "megabytes")
        for name, generate, size, command in GROWING:
            runs = []
            for share in (size // 10, size):
                path.write_text(generate(share))
                output = ["-o", Path(folder, "out.cnf")] if command == "ground" else []
                runs.append(time_wfomc(command, path, *output))
            row(
                f"{size:,} {name}",
                command,
                f"{runs[1]} against {runs[0]}",
                f"{runs[1].megabytes:.0f} against {runs[0].megabytes:.0f}",
            )
        heading("Refusals", "input", "exit", "seconds")
        for name, (file, text) in REFUSED.items():
            Path(folder, file).write_text(text)
            start = time.perf_counter()
            done = subprocess.run(
                [sys.executable, "-m", "wfomc", "count", file], cwd=folder, capture_output=True
            )
            row(name, done.returncode, f"{time.perf_counter() - start:.2f}")
        Path(folder, "list.in").write_text(families.sentence_list(1000, seed=1))
        run = time_wfomc("sequence", Path(folder, "list.in"), "-n", "1..10")
        heading("A sentence list, 10 terms each", "sentences done", "seconds")
        row(len((run.result or "").splitlines()), run)


if __name__ == "__main__":
    main()
