"""Counts up to isomorphism, beside nauty's geng, which lists the graphs one by one.

python -m benchmarks.unlabelled [--geng PATH]
"""

import argparse
import re
import subprocess
from functools import partial

from benchmarks.measuring import example, heading, reach, row, time_wfomc, unlabelled_count

# The example, geng's flags, and the step between sizes.
FAMILIES = [
    ("triangle-free", ["-t"], 1),
    ("square-free", ["-f"], 1),
    ("k4-free", ["-k"], 1),
    ("regular-3", ["-d3", "-D3"], 2),
]
WHOLE_COUNTS = [("triangle-free", 18), ("posets", 14)]


def by_geng(program: str, flags: list[str], timeout: float, n: int) -> str | None:
    try:
        done = subprocess.run(
            [program, "-u", *flags, str(n)], capture_output=True, text=True, timeout=timeout
        )
    except subprocess.TimeoutExpired:
        return None
    return str(re.findall(r"([0-9]+) graphs generated", done.stderr)[0])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--geng", default="nauty-geng")
    parser.add_argument("--timeout", type=float, default=10)
    arguments = parser.parse_args()
    heading(f"The largest n in {arguments.timeout:g} s", "Graphs", "geng", "wfomc")
    for name, flags, step in FAMILIES:
        sizes = range(10, 32, step)
        theirs = reach(partial(by_geng, arguments.geng, flags, arguments.timeout), sizes)
        ours = reach(partial(unlabelled_count, name, arguments.timeout), sizes)
        assert all(ours.get(n, count) == count for n, count in theirs.items()), name
        row(name, max(theirs, default="-"), max(ours, default="-"))
    heading("Whole counts", "Problem", "Seconds", "Megabytes")
    for name, n in WHOLE_COUNTS:
        timed = time_wfomc("count", example(name), "-n", n, "--unlabelled")
        row(f"{name} {n}", timed, f"{timed.megabytes:.0f}")


if __name__ == "__main__":
    main()
