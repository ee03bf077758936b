"""Running tasks on Dask. Tasks are pure, so those of a lost worker are simply run again."""

import logging
import os
import pickle
import re
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from dataclasses import replace
from itertools import islice
from operator import getitem
from typing import Any, NamedTuple

from wfomc import notices
from wfomc.errors import BackendError, InputError, SetupError, WfomcError, WfomcWarning
from wfomc.forking import revive
from wfomc.options import Options
from wfomc.running import processes
from wfomc.running.release import release
from wfomc.running.tasks import LocalRunner, Task, TaskResult, preload

# The first whose scheduler takes `n_workers` in `identity`. pyproject.toml asks for the same.
OLDEST_DASK = (2025, 4)
_CONNECT_SECONDS = 10
# How long a run waits for a new worker after the last one has gone.
_DESERTED_SECONDS = 30
_TASKS_PER_WORKER = 4
_POLL_SECONDS = 0.5
_MISMATCH = "another wfomc"
_TLS_SETTINGS = (
    "set DASK_DISTRIBUTED__COMM__TLS__CA_FILE, DASK_DISTRIBUTED__COMM__TLS__CLIENT__CERT and "
    "DASK_DISTRIBUTED__COMM__TLS__CLIENT__KEY to the cluster's files"
)


@contextmanager
def connect(address: str) -> Iterator["Cluster"]:
    # The caller may have been using Dask when it forked this process.
    revive("dask", "distributed", "cloudpickle")
    _require_dask()
    from distributed.versions import VersionMismatchWarning

    logger = logging.getLogger("distributed")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        with (
            _failures_reported(),
            _refusals_explained(address),
            warnings.catch_warnings(action="ignore", category=VersionMismatchWarning),
        ):
            client = _new_client(address)
        with client:
            with _failures_reported():
                _check_versions(client, address)
            yield Cluster(client)
    finally:
        logger.setLevel(level)


def _require_dask() -> None:
    cure = "run 'pip install \".[cluster]\"' in the wfomc folder"
    try:
        from distributed import __version__ as version
    except ImportError:
        raise SetupError(f"--scheduler needs Dask: {cure}") from None
    if tuple(map(int, re.findall(r"\d+", version))) < OLDEST_DASK:
        oldest = ".".join(map(str, OLDEST_DASK))
        raise SetupError(f"--scheduler needs Dask {oldest} or later, not {version}: {cure}")


def _new_client(address: str) -> Any:
    """Closes the client if it cannot connect, which takes making it in two steps.

    Dask leaves that to the garbage collector. But if that runs while another client is starting,
    closing waits for a lock that its own thread holds.
    """
    from distributed import Client

    client = Client.__new__(Client)
    try:
        client.__init__(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except Exception:
        with suppress(Exception):  # it may be only half made
            client.close()
        raise
    return client


@contextmanager
def _refusals_explained(address: str) -> Iterator[None]:
    """Says why a client could not connect."""
    from ssl import SSLError

    from distributed.comm.core import FatalCommClosedError

    try:
        yield
    except TypeError as error:
        if "ssl_context" not in str(error):
            raise
        raise BackendError(f"{address} needs TLS certificates; {_TLS_SETTINGS}") from None
    except (FileNotFoundError, PermissionError, SSLError) as error:
        raise BackendError(
            f"Dask cannot read its TLS certificates ({error.strerror}); {_TLS_SETTINGS}"
        ) from None
    except FatalCommClosedError:
        raise BackendError(f"the TLS handshake with {address} failed; {_TLS_SETTINGS}") from None
    except OSError:
        raise BackendError(
            f"no Dask scheduler answers at {address}; start one with 'dask scheduler'"
        ) from None
    except ValueError:
        if address.startswith("inproc://"):
            raise InputError(
                f"this count runs in a process of its own, which cannot reach {address}; "
                'start the cluster with protocol="tcp://"'
            ) from None
        raise InputError(f"'{address}' is not an address such as tcp://127.0.0.1:8786") from None


@contextmanager
def _failures_reported() -> Iterator[None]:
    """A lost scheduler, or one of another Dask version, can fail in any way."""
    from distributed import KilledWorker

    try:
        yield
    except WfomcError:
        raise
    except KilledWorker as error:
        raise BackendError(
            "Dask gave up on a task, since every worker that ran it died; "
            f"the last was {error.last_worker.address}, and its log may say why",
            note="the usual cause is memory: give the workers a higher --memory-limit, "
            "or fewer threads",
        ) from None
    except (Exception, CancelledError) as error:
        if error.args[:1] == (_MISMATCH,):
            raise BackendError(
                f"a worker has {error.args[1]}, but this is wfomc {release()}; "
                "install the same version on every machine"
            ) from None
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


class WorkerLostError(Exception):
    """For a caller that would rather go back to its checkpoint than have Dask redo the work."""


class Worker(NamedTuple):
    address: str
    memory: int  # for each of its threads; 0 if it has no limit


class Cluster:
    def __init__(self, client: Any) -> None:
        self._client = client
        self._entry = _checked_entry()
        self._known: set[str] = set()

    def threads(self) -> list[Worker]:
        """One for each thread. It waits if there is none."""
        deserted = _Deserted()
        while True:
            with _failures_reported():
                workers = self._client.sync(self._client.scheduler.identity, n_workers=-1)[
                    "workers"
                ]
            if not deserted.note(bool(workers)):
                break
            time.sleep(_POLL_SECONDS)
        self._known |= workers.keys()
        return [
            Worker(address, (worker["memory_limit"] or 0) // worker["nthreads"])
            for address, worker in sorted(workers.items())
            for _ in range(worker["nthreads"])
        ]

    def submit(
        self, function: Callable[..., Any], *arguments: Any, near: Worker | None = None
    ) -> Any:
        """A future of one of wfomc's functions. Futures among the arguments are resolved."""
        hints = {} if near is None else {"workers": [near.address], "allow_other_workers": True}
        with _failures_reported(), warnings.catch_warnings(action="ignore", category=UserWarning):
            name = f"{function.__module__}:{function.__name__}"
            key = f"{function.__name__}-{os.urandom(16).hex()}"
            return self._client.submit(self._entry, name, *arguments, key=key, **hints)

    def parts(self, future: Any, number: int) -> list[Any]:
        """A future for each item of a list."""
        with _failures_reported():
            return list(self._client.map(getitem, [future] * number, range(number), pure=False))

    def result(self, future: Any, minds_losses: bool = False) -> Any:
        deserted = _Deserted()
        while True:
            with _failures_reported():
                with suppress(TimeoutError):
                    return future.result(timeout=_POLL_SECONDS)
                present = self._client.nthreads().keys()
            if minds_losses and not self._known <= present:
                self._known.clear()
                raise WorkerLostError
            deserted.note(bool(present))
            processes.beat()


class _Deserted:
    def __init__(self) -> None:
        self._since: float | None = None

    def note(self, has_workers: bool) -> bool:
        """Whether the cluster is deserted. Raises if it has been for too long."""
        if has_workers:
            self._since = None
        elif self._since is None:
            self._since = time.monotonic()
            message = f"the cluster has lost its last worker; waiting {_DESERTED_SECONDS} s"
            notices.emit(WfomcWarning(f"{message} for another"))
        elif time.monotonic() - self._since > _DESERTED_SECONDS:
            raise BackendError("the cluster has lost its last worker, and no other has joined")
        return not has_workers


class ClusterRunner(LocalRunner):
    def __init__(self, cluster: Cluster, options: Options, timeout: float | None) -> None:
        super().__init__(options, timeout, workers=1)
        self._cluster = cluster
        self.workers = len(cluster.threads())
        self.task_options = replace(self.task_options, jobs=1)

    def run(self, tasks: Iterable[Task], are_tiny: bool = False) -> Iterator[TaskResult]:
        pending = iter(tasks)
        due: deque[Any] = deque()
        while True:
            for task in islice(pending, _TASKS_PER_WORKER * self.workers - len(due)):
                order = pickle.dumps((task, self._timeout, self.task_options))
                due.append(self._cluster.submit(on_worker, order))
            if not due:
                return
            yield self._cluster.result(due.popleft())


def _checked_entry() -> Callable[..., Any]:
    """What a worker runs. It fails instead if the worker's own version is another.

    A nested function travels by value, so it is ours whatever the worker has installed. It checks
    every task, since a worker can join at any time.
    """
    expected, mismatch = release(), _MISMATCH

    def enter(name: str, *arguments: Any) -> Any:
        from importlib import import_module

        try:
            found = f"wfomc {import_module('wfomc.running.release').release()}"
        except ImportError:
            found = "an older wfomc, or none"
        if found != f"wfomc {expected}":
            raise RuntimeError(mismatch, found)
        module, _, function = name.partition(":")
        return getattr(import_module(module), function)(*arguments)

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
