"""What `auto` loses against the best back end, if that were known in advance.

python -m benchmarks.race [--seconds S] [FILE...]

Each sentence is counted at a size that takes the best forced back end about S seconds. `auto` is
within bounds if it takes at most twice that time and half a second. Without files, the examples are
taken. A file may be followed by flags for wfomc, as in 'posets.wfomcs --unlabelled'.
"""

import argparse
import json
import subprocess
import sys
import time
from math import inf, log
from pathlib import Path
from typing import NamedTuple

from benchmarks.measuring import EXAMPLES, heading, row

BACKENDS = ("lifted", "symmetric", "tables", "add")
LARGEST = 2000


class Run(NamedTuple):
    seconds: float = inf  # of the whole process
    printed: str = ""
    backend: str = ""


def count(arguments: list[str], n: int, backend: str, timeout: float) -> Run:
    command = [sys.executable, "-m", "wfomc", "count", *arguments, "-n", str(n), "--json"]
    start = time.perf_counter()
    done = subprocess.run(
        [*command, "--backend", backend, "--timeout", f"{timeout:.2f}"], capture_output=True
    )
    if done.returncode:
        return Run()
    record = json.loads(done.stdout)
    return Run(time.perf_counter() - start, record["count"], record["backend"])


def sized(arguments: list[str], backend: str, seconds: float) -> tuple[int, Run]:
    """The size at which the back end comes closest to so many seconds, with a count above 0."""
    runs: dict[int, Run] = {}
    n, too_large, step = 5, LARGEST + 1, 1
    while n < too_large and n not in runs:
        run = count(arguments, n, backend, 2.5 * seconds)
        if run.seconds == inf:
            too_large = n
            n = (n + max(runs, default=1)) // 2
            continue
        if run.printed == "0" and step < 3:
            n, step = n + 1, step + 1
            continue
        runs[n], step = run, 1
        if run.seconds > seconds / 2:
            break
        n = min(next_size(runs, seconds), (n + too_large + 1) // 2)
    return min(
        runs.items(), key=lambda item: abs(log(item[1].seconds / seconds)), default=(0, Run())
    )


def next_size(runs: dict[int, Run], seconds: float) -> int:
    """By the growth between the last two sizes, beyond the time that starting takes."""
    (n, last), start = max(runs.items()), 0.9 * min(run.seconds for run in runs.values())
    if len(runs) < 2 or last.seconds < 1.5 * start:
        return n + max(1, n // 3 if n < 24 else n // 2)
    small, earlier = sorted(runs.items())[-2]
    rate = log((last.seconds - start) / (earlier.seconds - start)) / (n - small)
    return n + max(1, min(n // 2, round(log(seconds / (last.seconds - start)) / max(rate, 1e-6))))


def best_forced(arguments: list[str], n: int, auto: Run) -> Run:
    """That which `auto` ended with, unless another takes less than half of the time of `auto`."""
    best = (
        count(arguments, n, auto.backend, 3 * auto.seconds) if auto.backend in BACKENDS else Run()
    )
    for backend in BACKENDS:
        if backend != auto.backend and auto.seconds > 0.5:
            best = min(best, count(arguments, n, backend, auto.seconds / 2))
    assert best.printed in ("", auto.printed), arguments
    return best


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=2)
    parser.add_argument("files", nargs="*", default=map(str, sorted(EXAMPLES.rglob("*.wfomcs"))))
    arguments = parser.parse_args()
    heading("Seconds", "Sentence", "n", "auto", "Its choice", "Best forced", "Which", "Within")
    missed: list[str] = []
    measured = 0
    for words in map(str.split, arguments.files):
        name = " ".join([Path(words[0]).stem, *words[1:]])
        n, auto = sized(words, "auto", arguments.seconds)
        if auto.seconds == inf:
            row(name, "", "-", "", "", "", "cannot be resized, or read")
            continue
        best = best_forced(words, n, auto)
        if best.backend != auto.backend and best.seconds < arguments.seconds / 2:
            n, best = sized(words, best.backend, arguments.seconds)
            auto = count(words, n, "auto", 4 * best.seconds + 1)
        is_within = auto.seconds <= 2 * best.seconds + 0.5
        measured, missed = measured + 1, missed + [name] * (not is_within)
        times = (f"{auto.seconds:.2f}", auto.backend, f"{best.seconds:.2f}", best.backend)
        row(name, n, *times, "yes" if is_within else "no")
    print(f"\nWithin bounds: {measured - len(missed)} of {measured}.")
    print(f"The others: {', '.join(missed) or 'none'}.")


if __name__ == "__main__":
    main()
