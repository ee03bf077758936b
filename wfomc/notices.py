"""Delivering warnings and progress to whoever listens. Warnings default to Python's `warnings`."""

import os
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeAlias

from wfomc.errors import WfomcWarning

# A warning, or a few words on how far the work is.
Notice: TypeAlias = WfomcWarning | str


class Remark(str):
    """Words that stay on the screen, where other words give way to the next."""


class Logged(str):
    """Words for the logger `wfomc`. They travel as notices, so a child's reach the parent's log."""


_REPORTS = 200
_listener: ContextVar[Callable[[Notice], None] | None] = ContextVar("listener", default=None)


@contextmanager
def listening(listener: Callable[[Notice], None]) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


@contextmanager
def muted() -> Iterator[None]:
    """For work that is only tried: its progress is not that of the count."""
    with listening(lambda _: None):
        yield


@contextmanager
def following(hear: Callable[[str], None]) -> Iterator[None]:
    """`hear` gets the words on the progress. All other notices go where they went before."""
    outer = _listener.get()

    def sort(notice: Notice) -> None:
        if type(notice) is str:
            hear(notice)
        else:
            _deliver(notice, outer)

    with listening(sort):
        yield


@contextmanager
def once_each(delivered: set[str]) -> Iterator[None]:
    """For work that is repeated: it drops a notice whose text is in the set, and adds others."""
    outer = _listener.get()

    def sift(notice: Notice) -> None:
        if str(notice) not in delivered:
            delivered.add(str(notice))
            _deliver(notice, outer)

    with listening(sift):
        yield


@contextmanager
def held() -> Iterator[None]:
    """For work that may be done again in another way: its notices wait until it has succeeded."""
    waiting: list[Notice] = []
    with listening(waiting.append):
        yield
    for notice in waiting:
        emit(notice)


def log(text: str) -> None:
    if _logger() is not None:
        emit(Logged(text))


def _logger() -> Any:
    """None unless it is wanted. Whoever wants it has imported `logging`, which takes a while."""
    logging = sys.modules.get("logging")
    logger = logging and logging.getLogger("wfomc")
    return logger if logging and logger and logger.isEnabledFor(logging.INFO) else None


def write_to_log(text: Logged) -> None:
    if (logger := _logger()) is not None:
        logger.info("%s", text)


def progress_of(done: int, total: int, what: str) -> None:
    """Only the first steps are all reported."""
    if done < _REPORTS or done * _REPORTS // total > (done - 1) * _REPORTS // total:
        emit(f"{done:,} of {total:,} {what}")


def emit(notice: Notice) -> None:
    _deliver(notice, _listener.get())


def _deliver(notice: Notice, listener: Callable[[Notice], None] | None) -> None:
    if listener is not None:
        listener(notice)
    elif isinstance(notice, Logged):
        write_to_log(notice)
    elif isinstance(notice, WfomcWarning):
        # The warning is laid at the door of the first caller outside this package.
        frame, level, package = sys._getframe(), 1, os.path.dirname(__file__) + os.sep
        while frame.f_back and frame.f_code.co_filename.startswith(package):
            frame, level = frame.f_back, level + 1
        warnings.warn(notice, stacklevel=level)
