"""Timing whole processes and single calls, and printing Markdown tables."""

import os
import re
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from wfomc.errors import WfomcError
from wfomc.formats.first_order.definitions import library
from wfomc.running import processes
from wfomc.running.tasks import preload

EXAMPLES = Path(__file__).resolve().parent.parent / "examples"
# The 18 problems of chapter 5 of Kůla's thesis.
THESIS = [
    "no-isolated",
    *(f"coloured-{k}" for k in (2, 3, 4, 5)),
    "edge-cover",
    "vertex-cover",
    *(f"edge-cover-{k}" for k in (3, 4)),
    *(f"vertex-cover-{k}" for k in (1, 2, 3)),
    "perfect-matching",
    *(f"regular-{k}" for k in (1, 2, 3)),
    "head-tail",
    "head-middle-tail",
]
MEMORY = 10 << 30
_SCRATCH = tempfile.TemporaryDirectory()


def example(name: str) -> str:
    (path,) = EXAMPLES.rglob(f"{name}.wfomcs")
    return str(path)


def for_a_baseline(name: str) -> str:
    """The path of an example with the library's definitions written out, which 0.2.0 needs."""
    text = Path(example(name)).read_text()
    source = next(iter(library().values())).source.text
    definitions = re.findall(r"(?s)let (\w+)\[(\w+)\] :=(.*?);", source)
    for defined, parameter, body in reversed(definitions):
        for symbol in re.findall(rf"\b{defined}\[(\w+)\]", text):
            text = text.replace(f"{defined}[{symbol}]", re.sub(rf"\b{parameter}\b", symbol, body))
    (path := Path(_SCRATCH.name, f"{Path(name).name}.wfomcs")).write_text(text)
    return str(path)


def example_text(name: str, n: int) -> str:
    return re.sub(r"(?m)^V = [0-9]+", f"V = {n}", Path(example(name)).read_text())


class Timed(NamedTuple):
    """`result` is None if the run failed or ran out of time."""

    result: Any
    seconds: float
    megabytes: float = 0

    def __str__(self) -> str:
        return "-" if self.result is None else f"{self.seconds:.3g}"


def time_process(command: Sequence[object], timeout: float, folder: str | None = None) -> Timed:
    """The result is what it printed. The memory is the peak of its largest process."""
    with tempfile.TemporaryFile() as output:
        start = time.perf_counter()
        process = subprocess.Popen(
            [*map(str, command)], stdout=output, stderr=subprocess.DEVNULL, cwd=folder
        )
        timer = threading.Timer(timeout, process.kill)
        timer.start()
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        timer.cancel()
        process.returncode = status
        output.seek(0)
        megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
        return Timed(None if status else output.read().decode().strip(), seconds, megabytes)


def time_wfomc(*arguments: object, timeout: float = 600) -> Timed:
    return time_process([sys.executable, "-m", "wfomc", *arguments], timeout)


def time_call(function: Callable[[], Any], timeout: float) -> Timed:
    """In a child process, without start-up and imports."""

    def timed() -> Timed:
        start = time.perf_counter()
        return Timed(function(), time.perf_counter() - start)

    preload()
    try:
        return processes.call(timed, timeout, MEMORY)
    except WfomcError:
        return Timed(None, timeout)


def reach(count: Callable[[int], str | None], sizes: Iterable[int]) -> dict[int, str]:
    """The counts, up to the first size that takes too long."""
    counts = {}
    for n in sizes:
        if (found := count(n)) is None:
            break
        counts[n] = found
    return counts


def unlabelled_count(name: str, timeout: float, n: int) -> str | None:
    printed = time_wfomc("count", example(name), "-n", n, "--unlabelled", timeout=timeout).result
    return None if printed is None else str(printed)


def heading(title: str, *columns: object) -> None:
    print(f"\n### {title}\n")
    row(*columns)
    row(*["---"] * len(columns))


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
