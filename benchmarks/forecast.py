"""The forecast of the time left, over the time that was truly left.

python -m benchmarks.forecast [EXAMPLE:N[:unlabelled] ...]

Each count runs on one thread, as a search and as a sweep. The forecast is the one that the progress
line showed after a share of the run. A ratio below 1 is a forecast that was too short.
"""

import argparse
import re
import tempfile
import time

import wfomc
from benchmarks.measuring import example, heading, row
from wfomc import notices

COUNTS = ["posets:16", "triangle-free:19", "A345249:17", "posets:15:unlabelled"]
SHARES = (0.1, 0.25, 0.5, 0.75)
_SECONDS = {"s": 1, "min": 60, "h": 3600, "days": 86400, "years": 365 * 86400}


def progress_lines(entry: str, backend: str, checkpoint: str | None) -> list[tuple[float, str]]:
    """Each with the seconds since the start. The last is an empty one, at the end of the count."""
    name, n, *flags = entry.split(":")
    problem, start, lines = wfomc.load(example(name)), time.monotonic(), []
    with notices.listening(lambda line: lines.append((time.monotonic() - start, str(line)))):
        unlabelled = "unlabelled" in flags
        wfomc.count(problem, int(n), backend, unlabelled=unlabelled, checkpoint=checkpoint, jobs=1)
    return [*lines, (time.monotonic() - start, "")]


def ratio_after(share: float, lines: list[tuple[float, str]]) -> str:
    end = lines[-1][0]
    when, line = max((pair for pair in lines if pair[0] <= share * end), default=(0, ""))
    if (found := re.search(r"roughly ([\d,]+) (\w+) left", line)) is None:
        return "passed" if "more than" in line else "none"
    return f"{int(found[1].replace(',', '')) * _SECONDS[found[2]] / (end - when):.2f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("counts", nargs="*", default=COUNTS)
    parser.add_argument("--backend", default="symmetric")
    arguments = parser.parse_args()
    heading("Forecasts", "Count", "Run", "Seconds", *(f"After {share:.0%}" for share in SHARES))
    for entry in arguments.counts:
        with tempfile.TemporaryDirectory() as folder:
            for run, checkpoint in (("search", None), ("sweep", folder)):
                lines = progress_lines(entry, arguments.backend, checkpoint)
                row(entry, run, f"{lines[-1][0]:.0f}", *(ratio_after(s, lines) for s in SHARES))


if __name__ == "__main__":
    main()
