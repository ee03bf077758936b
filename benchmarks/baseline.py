"""This wfomc beside another build of it, on sequences that need the search.

python -m benchmarks.baseline --baseline PATH

The times are of whole processes. A linear order is counted with its labels, which any release can.
"""

import argparse
from statistics import geometric_mean

from benchmarks.measuring import for_a_baseline, heading, row, time_process, time_wfomc

SIZES = {
    "A213434": 17,
    "A345249": 14,
    "A280020": 14,
    "A001035": 14,
    "A006905": 14,
    "A055512": 9,
    "A121337": 10,
    "A355730": 7,
    "A341471": 11,
    "A323293": 13,
    "A030128": 15,
    "A328377": 8,
    "A002860": 8,
    "A035481": 9,
    "A006455": 12,
    "A006245": 9,
    "A061552": 16,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--baseline", required=True, help="the path of its wfomc command")
    parser.add_argument("entries", nargs="*", default=list(SIZES))
    arguments = parser.parse_args()
    heading("Seconds", "Sequence", "n", "Baseline", "This", "Ratio")
    ratios = []
    for entry in arguments.entries:
        command = ["count", for_a_baseline(f"oeis/{entry}"), "-n", SIZES[entry]]
        theirs = time_process([arguments.baseline, *command], 60)
        ours = time_wfomc(*command, timeout=60)
        is_comparable = theirs.result is not None and ours.result is not None
        assert not is_comparable or theirs.result == ours.result, entry
        ratios += [theirs.seconds / ours.seconds] if is_comparable else []
        row(entry, SIZES[entry], theirs, ours, f"{ratios[-1]:.1f}" if is_comparable else "")
    print(f"\nGeometric mean: {geometric_mean(ratios):.1f}.")


if __name__ == "__main__":
    main()
