"""The progress of a long call, in a Jupyter notebook. Elsewhere the library prints nothing."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import copy_context
from typing import TypeVar

from wfomc import notices
from wfomc.running import processes

T = TypeVar("T")
_QUIET_SECONDS, _SECONDS_BETWEEN = 1.0, 0.5


def with_progress(start: Callable[[], Iterator[T]]) -> Iterator[T]:
    """The same items. A line shows while one of them keeps the caller waiting."""
    if not _is_in_a_cell():
        return start()
    with _showing():
        items = start()

    def each() -> Iterator[T]:
        while True:
            with _showing():
                try:
                    item = next(items)
                except StopIteration:
                    return
            yield item

    return each()


def _is_in_a_cell() -> bool:
    """Other threads have no cell to write to, and nor has a process that was forked there."""
    ipython, pools = sys.modules.get("IPython"), sys.modules.get("multiprocessing")
    return (
        ipython is not None
        and hasattr(ipython.get_ipython(), "kernel")
        and threading.current_thread() is threading.main_thread()
        and not (pools and pools.parent_process())
        and not processes.is_supervised()
    )


@contextmanager
def _showing() -> Iterator[None]:
    """A thread draws the line, since a kernel can go on for long without a word."""
    from IPython.display import display

    started, is_over, latest = time.monotonic(), threading.Event(), ""

    def hear(words: str) -> None:
        nonlocal latest
        latest = words

    def line() -> dict[str, str]:
        parts = ["wfomc: counting", latest, f"{time.monotonic() - started:.0f} s"]
        return {"text/plain": ", ".join(filter(None, parts))}

    def draw() -> None:
        if not is_over.wait(_QUIET_SECONDS):
            handle = display(line(), raw=True, display_id=True)
            while not is_over.wait(_SECONDS_BETWEEN):
                handle.update(line(), raw=True)
            handle.update({"text/plain": ""}, raw=True)

    drawer = threading.Thread(target=copy_context().run, args=[draw], daemon=True)
    drawer.start()
    try:
        with notices.following(hear):
            yield
    finally:
        is_over.set()
        drawer.join()
