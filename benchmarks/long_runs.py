"""One count on local Dask workers and with little memory, beside the search on one thread.

python -m benchmarks.long_runs [EXAMPLE:N[:unlabelled] ...]
python -m benchmarks.long_runs --scheduler-growth

Work is counted, not timed, in the units of wfomc/budgets.py.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import count
from typing import Any
from unittest.mock import patch

import wfomc
from benchmarks.measuring import Timed, example, example_text, heading, row, time_wfomc
from wfomc.backends.sweep import driver
from wfomc.backends.sweep.pieces import Gain
from wfomc.backends.sweep.rounds import Order
from wfomc.backends.sweep.spread import SpreadFrontier
from wfomc.counting import directing
from wfomc.options import Options

COUNTS = ["posets:17", "triangle-free:20", "posets:17:unlabelled"]
ROUNDS, ROUNDS_PER_ROW = 1000, 250


@contextmanager
def local_cluster(workers: int) -> Iterator[Any]:
    """A client. The scheduler has a process of its own, so that its memory can be measured."""
    from distributed import Client

    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        common = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        common += ["--scheduler-file", file := f"{folder}/scheduler.json"]
        worker = ["worker", "--nthreads", "1", "--no-nanny", "--local-directory", folder]
        for arguments in [["scheduler", "--port", "0"], *[worker] * workers]:
            command = [sys.executable, "-m", "dask", *arguments, *common]
            process = stack.enter_context(subprocess.Popen(command, stderr=subprocess.DEVNULL))
            stack.callback(process.kill)
        with Client(scheduler_file=file, set_as_default=False) as client:
            client.wait_for_workers(workers)
            yield client


def on_workers(workers: int, command: list[str]) -> Timed:
    with local_cluster(workers) as client:
        address = client.scheduler.address
        return time_wfomc(*command, "--jobs", 1, "--scheduler", address, timeout=3600)


class EnoughRoundsError(Exception):
    pass


def scheduler_growth(client: Any, checkpoint: str | None) -> None:
    """Prints rows on the first rounds of a count, which are kept tiny, and saved each second."""
    advance, rounds = SpreadFrontier.advance, count()

    def usage(dask_scheduler: Any) -> tuple[int, int]:
        return len(dask_scheduler.tasks), dask_scheduler.proc.memory_info().rss

    def measured(frontier: SpreadFrontier, order: Order) -> Gain:
        if (done := next(rounds)) % ROUNDS_PER_ROW == 0:
            tasks, memory = client.run_on_scheduler(usage)
            row("yes" if checkpoint else "no", f"{done:,}", tasks, f"{memory / 2**20:.1f}")
        if done == ROUNDS:
            raise EnoughRoundsError
        slices = 1 + int(frontier.sizes()[order.level] / 500)
        return advance(frontier, order._replace(slices=slices, floor=order.level))

    options = Options(
        backend="symmetric", scheduler=client.scheduler.address, checkpoint=checkpoint
    )
    with (
        patch.object(SpreadFrontier, "advance", measured),
        patch.multiple(driver, _WORTH_SPREADING=0, _SAVE_SECONDS=1),
        suppress(EnoughRoundsError),
        directing(wfomc.parse(example_text("posets", 15)), options) as director,
    ):
        director.count()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("counts", nargs="*", default=COUNTS)
    parser.add_argument("--workers", default="1,2,4,8")
    parser.add_argument("--only-workers", action="store_true")
    parser.add_argument("--backend", default="auto")
    parser.add_argument("--scheduler-growth", action="store_true")
    arguments = parser.parse_args()
    if arguments.scheduler_growth:
        heading("The scheduler of two workers", "Checkpoint", "Rounds", "Tasks", "Megabytes")
        for has_checkpoint in (False, True):
            with local_cluster(2) as client, tempfile.TemporaryDirectory() as folder:
                scheduler_growth(client, folder if has_checkpoint else None)
        return
    heading("Long counts", "Count", "Run", "Seconds", "Megabytes", "Work (millions)")
    for entry in arguments.counts:
        name, n, *flags = entry.split(":")
        command = ["count", example(name), "-n", n, "--json", *(f"--{flag}" for flag in flags)]
        command += ["--backend", arguments.backend]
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
