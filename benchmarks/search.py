"""The symmetric search beside another build: subsumption, branching for an order, and memory.

python -m benchmarks.search --baseline PATH

Times and peaks are of whole processes. A time is the best of some runs, which are taken in turns.
"""

import argparse
import sys
from collections.abc import Sequence

from benchmarks.measuring import Timed, for_a_baseline, heading, row, time_process

FASTER = [
    ("graphs with no 4-cycle, 14", "A345249", ["-n", "14"]),
    ("permutations avoiding 1324, 15", "A061552", ["-n", "15", "--unlabelled"]),
]
# The search must count these, even where another route would be faster.
POSETS = [
    ["-n", "14", "--backend", "symmetric"],
    ["-n", "15", "--backend", "symmetric"],
    ["-n", "15", "--backend", "symmetric", "--memory", "80M"],
]


def side_by_side(baseline: str, entry: str, flags: Sequence[str], runs: int) -> tuple[Timed, Timed]:
    """The baseline's fastest run, and this build's."""
    arguments = ["count", for_a_baseline(f"oeis/{entry}"), *flags]
    programs = [[baseline], [sys.executable, "-m", "wfomc"]]
    rounds = [[time_process([*p, *arguments], 300) for p in programs] for _ in range(runs)]
    theirs, ours = (min(own, key=lambda run: run.seconds) for own in zip(*rounds, strict=True))
    assert ours.result is not None, entry
    assert theirs.result in (None, ours.result), entry
    return theirs, ours


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--baseline", required=True, help="the path of its wfomc command")
    parser.add_argument("--runs", type=int, default=3, help="of each timed count")
    parser.add_argument("--jobs", help="for both builds; default: their own")
    arguments = parser.parse_args()
    jobs = [] if arguments.jobs is None else ["--jobs", arguments.jobs]

    heading("Seconds", "Count", "Baseline", "This", "Ratio")
    for title, entry, flags in FASTER:
        theirs, ours = side_by_side(arguments.baseline, entry, [*flags, *jobs], arguments.runs)
        row(title, theirs, ours, f"{theirs.seconds / ours.seconds:.1f}")

    heading("Posets", "Flags", "Baseline, MB", "This, MB", "Baseline, s", "This, s")
    for flags in POSETS:
        theirs, ours = side_by_side(arguments.baseline, "A001035", [*flags, *jobs], 1)
        row(
            f"`{' '.join(flags)}`", f"{theirs.megabytes:.0f}", f"{ours.megabytes:.0f}", theirs, ours
        )


if __name__ == "__main__":
    main()
