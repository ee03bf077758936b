"""The connection to a Dask cluster: its workers, its versions, and the ways in which it fails.

cluster_tasks.py runs separate tasks on it, and crew.py keeps one large state on its workers.
"""

import logging
import os
import re
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from math import isinf
from typing import Any, NamedTuple

from wfomc import notices
from wfomc.errors import BackendError, InputError, SetupError, WfomcError, WfomcWarning
from wfomc.forking import revive
from wfomc.running import processes
from wfomc.running.release import release

# The first whose scheduler takes `n_workers` in `identity`. pyproject.toml asks for the same.
OLDEST_DASK = (2025, 4)
_CONNECT_SECONDS = 10
# How long a run waits for a new worker after the last one has gone, unless the variable says.
_STANDSTILL_SECONDS, _WAIT_VARIABLE = 30, "WFOMC_WAIT_FOR_WORKERS"
POLL_SECONDS = 0.5
MEMORY_ADVICE = (
    "the usual cause is memory: give the workers a higher --memory-limit, or fewer threads"
)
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
            failures_reported(),
            _refusals_explained(address),
            warnings.catch_warnings(action="ignore", category=VersionMismatchWarning),
        ):
            client = _new_client(address)
        with client:
            cluster = Cluster(client)
            _await_first_worker(cluster, address)
            with failures_reported():
                _check_versions(client)
            yield cluster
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
def failures_reported() -> Iterator[None]:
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
            note=MEMORY_ADVICE,
        ) from None
    except (Exception, CancelledError) as error:
        if error.args[:1] == (_MISMATCH,):
            raise BackendError(
                f"a worker has {error.args[1]}, but this is wfomc {release()}; "
                "install the same version on every machine"
            ) from None
        note = "every machine needs the same versions of Python, Dask and wfomc"
        raise BackendError(f"the cluster failed: {error!r}", note=note) from None


def _await_first_worker(cluster: "Cluster", address: str) -> None:
    deadline = time.monotonic() + _seconds_to_wait(_CONNECT_SECONDS)
    while not cluster.workers():
        if time.monotonic() > deadline:
            raise BackendError(f"the cluster has no worker; start one with 'dask worker {address}'")
        time.sleep(POLL_SECONDS)
        processes.beat()


def _check_versions(client: Any) -> None:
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


class Worker(NamedTuple):
    address: str
    threads: int
    memory: int  # its limit in bytes, or 0 if it has none
    status: str  # Dask's word
    is_busy: bool  # with a task

    @property
    def takes_tasks(self) -> bool:
        return self.status == "running"

    @property
    def is_paused(self) -> bool:
        """Dask starts no task on a worker that is near its memory limit."""
        return self.status == "paused"


class Cluster:
    def __init__(self, client: Any) -> None:
        self.client = client
        self._entry = _checked_entry()
        self._ever_paused: set[str] = set()

    def workers(self) -> list[Worker]:
        """Those that the scheduler has now. The user hears once of each that is paused."""
        with failures_reported():
            found = self.client.sync(self.client.scheduler.identity, n_workers=-1)["workers"]
        workers = [
            Worker(
                address,
                about["nthreads"],
                about["memory_limit"] or 0,
                about["status"],
                bool(about["metrics"].get("task_counts", {}).get("executing")),
            )
            for address, about in sorted(found.items())
        ]
        for worker in workers:
            if worker.is_paused and worker.address not in self._ever_paused:
                self._ever_paused.add(worker.address)
                message = f"Dask has paused the worker {worker.address}, which is short of memory"
                notices.emit(WfomcWarning(message))
        return workers

    def ready_workers(self) -> list[Worker]:
        """Those that take tasks. It waits if there is none."""
        standstill = Standstill()
        while True:
            workers = self.workers()
            if ready := [worker for worker in workers if worker.takes_tasks]:
                return ready
            standstill.note(workers)
            time.sleep(POLL_SECONDS)
            processes.beat()

    def submit(self, function: Callable[..., Any], *arguments: Any, **settings: Any) -> Any:
        """A future of one of wfomc's functions. The settings are those of Dask's `submit`."""
        with failures_reported(), warnings.catch_warnings(action="ignore", category=UserWarning):
            name = f"{function.__module__}:{function.__name__}"
            key = f"{function.__name__}-{os.urandom(16).hex()}"
            return self.client.submit(self._entry, name, *arguments, key=key, **settings)


class Standstill:
    """Times how long a cluster has been without a worker that can go on."""

    def __init__(self) -> None:
        self._since: float | None = None

    def note(self, workers: list[Worker]) -> None:
        """Warns when a standstill begins, and raises when it has lasted too long."""
        if any(worker.takes_tasks or worker.is_busy for worker in workers):
            self._since = None
            return
        seconds = _seconds_to_wait(_STANDSTILL_SECONDS)
        what = "the cluster has lost its last worker"
        note = f"set {_WAIT_VARIABLE} to the seconds that a new worker may take to come"
        if any(worker.is_paused for worker in workers):
            what, note = "Dask has paused every worker", MEMORY_ADVICE
        if self._since is None:
            self._since = time.monotonic()
            how_long = "" if isinf(seconds) else f" {seconds:g} s"
            notices.emit(WfomcWarning(f"{what}; waiting{how_long} for another"))
        elif time.monotonic() - self._since > seconds:
            raise BackendError(f"{what}, and no other has joined", note=note)


def _seconds_to_wait(default: float) -> float:
    """For a worker. A batch system may keep the next one in its queue for hours."""
    text = os.environ.get(_WAIT_VARIABLE) or str(default)
    with suppress(ValueError):
        if (seconds := float(text)) >= 0:
            return seconds
    raise InputError(f"{_WAIT_VARIABLE} must be a number of seconds or 'inf', not '{text}'")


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
