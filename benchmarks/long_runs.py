"""One count on local Dask workers and with little memory, beside the search on one thread.

python -m benchmarks.long_runs [EXAMPLE:N[:unlabelled] ...]

Work is the summed size of the components that are looked up. It is counted, not timed.
"""

import argparse
import json
import logging
from typing import Any

from benchmarks.measuring import Timed, example, heading, row, time_wfomc

COUNTS = ["posets:15", "triangle-free:18", "posets:14:unlabelled"]


def on_workers(workers: int, command: list[str]) -> Timed:
    from distributed import LocalCluster

    settings: dict[str, Any] = {"host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(
        n_workers=workers, threads_per_worker=1, silence_logs=logging.CRITICAL, **settings
    ) as cluster:
        return time_wfomc(*command, "--scheduler", cluster.scheduler_address, timeout=3600)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("counts", nargs="*", default=COUNTS)
    parser.add_argument("--workers", default="1,2,4,8")
    parser.add_argument("--only-workers", action="store_true")
    arguments = parser.parse_args()
    heading("Long counts", "Count", "Run", "Seconds", "Megabytes", "Work (millions)")
    for entry in arguments.counts:
        name, n, *flags = entry.split(":")
        command = ["count", example(name), "-n", n, "--json", *(f"--{flag}" for flag in flags)]
        counts = set()

        def report(run: str, timed: Timed, is_local: bool = True) -> None:
            result = json.loads(timed.result or '{"sizes": {"work": 0}}')
            counts.add(result.get("count"))  # noqa: B023
            megabytes = f"{timed.megabytes:.0f}" if is_local else ""
            row(entry, run, timed, megabytes, f"{result['sizes']['work'] / 1e6:,.0f}")  # noqa: B023

        if not arguments.only_workers:
            report("one thread", time_wfomc(*command, "--jobs", 1, timeout=3600))
            report("two threads", both := time_wfomc(*command, "--jobs", 2, timeout=3600))
            quarter = f"{max(both.megabytes / 4, 60):.0f}M"  # Python itself takes 30
            report(
                f"two threads in {quarter}", time_wfomc(*command, "--jobs", 2, "--memory", quarter)
            )
        for workers in map(int, filter(None, arguments.workers.split(","))):
            report(f"{workers} workers", on_workers(workers, command), is_local=False)
        assert len(counts - {None}) == 1, entry


if __name__ == "__main__":
    main()
