"""Running tasks on Dask. Tasks are pure, so those of a lost worker are simply run again."""

import logging
import pickle
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cache
from hashlib import sha256
from itertools import islice
from pathlib import Path
from typing import Any

import wfomc
from wfomc import notices
from wfomc.errors import BackendError, InputError, UnsupportedError, WfomcError, WfomcWarning
from wfomc.options import Options
from wfomc.running import processes
from wfomc.running.tasks import LocalRunner, Task, TaskResult, preload

_CONNECT_SECONDS = 10
# How long a run waits for a new worker after the last one has gone.
_DESERTED_SECONDS = 30
_TASKS_PER_WORKER = 4


@cache
def release() -> str:
    """The version, and a digest of the source, which tells apart the commits of one version."""
    files = sorted(Path(wfomc.__file__).parent.rglob("*.py"))
    digest = sha256(b"".join(file.read_bytes() for file in files))
    return f"{wfomc.__version__} ({digest.hexdigest()[:8]})"


@contextmanager
def connect(address: str) -> Iterator[Any]:
    try:
        from distributed import Client
        from distributed.versions import VersionMismatchWarning
    except ImportError:
        raise UnsupportedError(
            "--scheduler needs Dask: run 'pip install \".[cluster]\"' in the wfomc folder"
        ) from None
    logger = logging.getLogger("distributed")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        with (
            _failures_reported(),
            warnings.catch_warnings(action="ignore", category=VersionMismatchWarning),
        ):
            try:
                client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
            except ValueError:
                raise InputError(
                    f"'{address}' is not an address such as tcp://127.0.0.1:8786"
                ) from None
            except OSError:
                raise BackendError(
                    f"no Dask scheduler answers at {address}; start one with 'dask scheduler'"
                ) from None
        with client:
            with _failures_reported():
                _check_versions(client, address)
            yield client
    finally:
        logger.setLevel(level)


@contextmanager
def _failures_reported() -> Iterator[None]:
    """A lost scheduler, or one of another Dask version, can fail in any way."""
    try:
        yield
    except WfomcError:
        raise
    except (Exception, CancelledError) as error:
        note = "every machine needs the same versions of Python, Dask and wfomc"
        raise BackendError(f"the cluster failed: {error!r}", note=note) from None


def _check_versions(client: Any, address: str) -> None:
    try:
        client.wait_for_workers(1, timeout=_CONNECT_SECONDS)
    except TimeoutError:
        raise BackendError(
            f"the cluster has no worker; start one with 'dask worker {address}'"
        ) from None
    found = client.get_versions()
    ours = found["client"]["packages"]
    others = {"the scheduler": found["scheduler"]}
    others |= {f"the worker {name}": versions for name, versions in found["workers"].items()}
    for who, versions in others.items():
        for package, parts in (("python", 2), ("dask", None), ("distributed", None)):
            here, there = str(ours[package]), str(versions["packages"].get(package))
            if here.split(".")[:parts] != there.split(".")[:parts]:
                raise BackendError(
                    f"{who} has {package} {there}, but this is {here}; "
                    "install the same version on every machine"
                )


class ClusterRunner(LocalRunner):
    def __init__(self, client: Any, options: Options, timeout: float | None) -> None:
        super().__init__(options, timeout, workers=1)
        self._client = client
        with _failures_reported():
            self.workers = max(1, sum(client.nthreads().values()))
        self.task_options = replace(self.task_options, jobs=1)

    def run(self, tasks: Iterable[Task]) -> Iterator[TaskResult]:
        pending = iter(tasks)
        due: deque[Any] = deque()
        while True:
            for task in islice(pending, _TASKS_PER_WORKER * self.workers - len(due)):
                order = pickle.dumps((task, self._timeout, self.task_options))
                with _failures_reported():
                    due.append(self._client.submit(_checked_entry(), order, pure=False))
            if not due:
                return
            yield self._outcome_of(due.popleft())

    def _outcome_of(self, future: Any) -> TaskResult:
        deserted_since = None
        while True:
            with _failures_reported():
                with suppress(TimeoutError):
                    outcome: TaskResult | str = future.result(timeout=0.2)
                    break
                has_workers = bool(self._client.nthreads())
            if has_workers:
                deserted_since = None
            elif deserted_since is None:
                deserted_since = time.monotonic()
                message = f"the cluster has lost its last worker; waiting {_DESERTED_SECONDS} s"
                notices.emit(WfomcWarning(f"{message} for another"))
            elif time.monotonic() - deserted_since > _DESERTED_SECONDS:
                raise BackendError("the cluster has lost its last worker, and no other has joined")
            processes.beat()
        if isinstance(outcome, str):
            raise BackendError(
                f"a worker has {outcome}, but this is wfomc {release()}; "
                "install the same version on every machine"
            )
        return outcome


def _checked_entry() -> Callable[[bytes], TaskResult | str]:
    """What a worker runs. It gives the worker's own version instead if that is another.

    A nested function travels by value, so it is ours whatever the worker has installed. It checks
    every task, since a worker can join at any time.
    """
    expected = release()

    def enter(order: bytes) -> Any:
        try:
            from wfomc.running.cluster import on_worker, release
        except ImportError:
            return "an older wfomc, or none"
        return on_worker(order) if release() == expected else f"wfomc {release()}"

    return enter


def on_worker(order: bytes) -> TaskResult:
    from distributed import get_worker

    task, timeout, options = pickle.loads(order)
    worker = get_worker()
    key = worker.get_current_task()
    memory = options.memory_limit
    if worker.memory_manager.memory_limit:  # Dask does not count a worker's child processes
        memory = min(memory, worker.memory_manager.memory_limit * 3 // 4 // worker.state.nthreads)

    def stop_if_cancelled() -> None:
        if getattr(worker.state.tasks.get(key), "state", "cancelled") == "cancelled":
            raise BackendError("the task was cancelled")

    preload()
    outcome = TaskResult()
    try:
        with processes.heartbeat(stop_if_cancelled):
            outcome.items.extend(processes.stream(task, timeout, memory))
    except WfomcError as error:
        outcome.error = error
    return outcome
