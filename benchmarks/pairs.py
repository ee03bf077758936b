"""Universal sentences with three variables, beside another build, and on one thread and two.

python -m benchmarks.pairs --baseline PATH

Each sentence is counted at the first size that takes the baseline over ten seconds. Times are of
whole processes with their default options, so they include start-up and the race.
"""

import argparse
from collections.abc import Sequence
from itertools import count
from statistics import geometric_mean

from benchmarks.measuring import (
    Timed,
    example,
    for_a_baseline,
    heading,
    row,
    time_process,
    time_wfomc,
)

# Each with its entry, a size to start from, and whether it is counted up to isomorphism.
SENTENCES = [
    ("Triangle-free graphs", "A213434", 17, False),
    ("Partial orders", "A001035", 14, False),
    ("Transitive relations", "A006905", 14, False),
    ("Asymmetric antitransitive relations", "A341471", 11, False),
    ("Partial orders within a linear order", "A006455", 12, True),
    ("Unlabelled triangle-free graphs", "A006785", 17, True),
    ("Unlabelled partial orders", "A000112", 13, True),
    ("Unlabelled topologies", "A001930", 13, True),
    ("Connected triangle-free graphs", "A345218", 17, False),
    ("Connected partial orders", "A001927", 14, False),
]
_LONG_SECONDS = 10


def best_of(runs: int, *arguments: object) -> Timed:
    return min((time_wfomc(*arguments) for _ in range(runs)), key=lambda run: run.seconds)


def beside(baseline: str, runs: int) -> None:
    heading("Seconds", "Count", "n", "Baseline", "This", "Ratio")
    ratios = []
    for title, entry, first, unlabelled in SENTENCES:
        path = for_a_baseline(f"oeis/{entry}")
        for n in count(first):
            arguments = ["count", path, "-n", n, *["--unlabelled"] * unlabelled]
            if (theirs := time_process([baseline, *arguments], 600)).seconds > _LONG_SECONDS:
                break
        ours = best_of(runs, *arguments)
        assert ours.result is not None and theirs.result in (None, ours.result), entry
        ratios.append(theirs.seconds / ours.seconds)
        row(title, n, theirs, ours, f"{ratios[-1]:.0f}")
    print(f"\nThe geometric mean is {geometric_mean(ratios):.1f}.")


def by_threads(sizes: Sequence[int], runs: int) -> None:
    heading("Partial orders", "n", "One thread", "Two threads", "Ratio", "Megabytes")
    for n in sizes:
        arguments = ["count", example("posets"), "-n", n, "--jobs"]
        one, two = (best_of(runs, *arguments, threads) for threads in (1, 2))
        assert one.result is not None and one.result == two.result, n
        row(n, one, two, f"{one.seconds / two.seconds:.2f}", f"{max(one[2], two[2]):.0f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--baseline", help="the path of its wfomc command")
    parser.add_argument("--runs", type=int, default=1, help="of this build; the best is kept")
    parser.add_argument("--sizes", type=int, nargs="*", default=[15, 16, 17], help="for threads")
    arguments = parser.parse_args()
    if arguments.baseline:
        beside(arguments.baseline, arguments.runs)
    if arguments.sizes:
        by_threads(arguments.sizes, arguments.runs)


if __name__ == "__main__":
    main()
