"""Delivering warnings: through Python's `warnings`, unless somebody here has asked for them."""

import os
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from wfomc.errors import WfomcWarning

_listener: ContextVar[Callable[[WfomcWarning], None] | None] = ContextVar("listener", default=None)


@contextmanager
def listening(listener: Callable[[WfomcWarning], None]) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def emit(warning: WfomcWarning) -> None:
    if (listener := _listener.get()) is not None:
        listener(warning)
        return
    # The warning is laid at the door of the first caller outside this package.
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_code.co_filename.startswith(os.path.dirname(__file__) + os.sep):
        frame, level = frame.f_back, level + 1
    warnings.warn(warning, stacklevel=level)
