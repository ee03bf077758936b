"""Forking safely from a program that has threads.

A child gets a copy of every lock, but only the thread that forked. A lock that another thread held
at that moment is never released there. So this package takes no lock that survives a fork, and
does not fork while another thread is importing a module.
"""

import _imp
import importlib
import os
import threading
import time
import warnings
from collections.abc import Callable
from typing import Any, Generic, TypeVar

T = TypeVar("T")

# An import that takes longer is a program that runs as it is imported, and no child needs it.
_LONGEST_IMPORT_SECONDS = 10
_running_imports: set[str] = set()


class ForkSafeLock:
    """A reentrant lock that is free in a child."""

    def __init__(self) -> None:
        self._renew()
        os.register_at_fork(after_in_child=self._renew)

    def _renew(self) -> None:
        self._lock = threading.RLock()

    def __enter__(self) -> None:
        self._lock.acquire()

    def __exit__(self, *_: object) -> None:
        self._lock.release()


class cached_property(Generic[T]):
    """Like that of functools, which in Python 3.11 holds a lock while it computes."""

    def __init__(self, compute: Callable[[Any], T]) -> None:
        self._compute = compute

    def __get__(self, instance: Any, _: object = None) -> T:
        if instance is None:
            return self  # type: ignore[return-value]
        value = instance.__dict__[self._compute.__name__] = self._compute(instance)
        return value


def fork() -> int:
    """`os.fork`, at a moment when no module is half imported."""
    deadline = time.monotonic() + _LONGEST_IMPORT_SECONDS
    while True:
        _imp.acquire_lock()  # no import can start while this is held
        try:
            importing = _imports_of_other_threads() - _running_imports
            if not importing or time.monotonic() > deadline:
                _running_imports.update(importing)
                with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
                    return os.fork()
        finally:
            _imp.release_lock()
        time.sleep(0.005)


def _imports_of_other_threads() -> set[str]:
    """Python has no public way to ask this."""
    locks = dict(getattr(importlib._bootstrap, "_module_locks", {}))
    me = threading.get_ident()
    return {name for name, lock in locks.items() if getattr(lock(), "owner", me) != me}
