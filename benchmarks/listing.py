"""Listing graphs beside nauty's geng, and counting with second-order quantifiers.

python -m benchmarks.listing --geng PATH --labelg PATH

Times are of whole processes. A list is the median of three runs, and goes to a file.
"""

import argparse
import hashlib
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from benchmarks.measuring import Timed, example, heading, row, time_process, time_wfomc

# The example, its size, and the flags of geng for the same graphs.
_LISTS = (("A000088", 10, "-q"), ("triangle-free", 12, "-qt"), ("square-free", 13, "-qf"))
# Terms of the OEIS (OEIS Foundation Inc.).
_UNLABELLED = (
    ("three-colourable", 9, 88_500),
    ("hamiltonian", 9, 177_083),
    ("chordal", 9, 14_524),
    ("perfect", 9, 136_756),
    ("planar", 8, 6_966),
    ("asymmetric", 8, 3_696),
    ("matchable", 10, 11_546_911),
)


def time_into(path: Path, command: Sequence[object]) -> Timed:
    runs = [time_process(["sh", "-c", '"$@" > "$0"', path, *command], 600) for _ in range(3)]
    return sorted(runs, key=lambda run: run.seconds)[1]


def canonical_digest(path: Path, labelg: str) -> tuple[int, str]:
    """The number of graphs, and what any list of the same classes gives."""
    lines = subprocess.check_output([labelg, "-q", path]).split()
    return len(lines), hashlib.sha256(b" ".join(sorted(lines))).hexdigest()


def lists(geng: str, labelg: str, path: Path) -> None:
    heading("Lists", "Sentence", "n", "Graphs", "geng", "One thread", "Ratio", "All threads")
    for name, n, flags in _LISTS:
        theirs = time_into(path, [geng, flags, n])
        expected = canonical_digest(path, labelg)
        command = [sys.executable, "-m", "wfomc", "models", example(name), "-n", n, "--unlabelled"]
        one = time_into(path, [*command, "--to", "graph6", "--jobs", 1])
        every = time_into(path, [*command, "--to", "graph6"])
        assert canonical_digest(path, labelg) == expected
        row(name, n, f"{expected[0]:,}", theirs, one, f"{one.seconds / theirs.seconds:.1f}", every)


def second_order() -> None:
    heading("Second order, up to isomorphism", "Graphs", "n", "Count", "Seconds")
    for name, n, known in _UNLABELLED:
        ours = time_wfomc("count", example(name), "-n", n, "--unlabelled", timeout=120)
        assert ours.result in (None, str(known)), (name, ours.result)
        row(name, n, f"{known:,}", ours)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--geng", required=True, help="the path of nauty's geng")
    parser.add_argument("--labelg", required=True, help="the path of nauty's labelg")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        lists(arguments.geng, arguments.labelg, Path(folder, "graphs.g6"))
    second_order()


if __name__ == "__main__":
    main()
