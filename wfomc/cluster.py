"""Running tasks on Dask. Tasks are pure, so those of a lost worker are simply run again."""

import logging
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from dataclasses import replace
from itertools import islice
from typing import Any

from wfomc import processes
from wfomc.errors import BackendError, InputError, UnsupportedError, WfomcError
from wfomc.options import Options
from wfomc.tasks import LocalRunner, Outcome, Task, preload

_CONNECT_SECONDS = 10
_TASKS_PER_WORKER = 4


@contextmanager
def connect(address: str) -> Iterator[Any]:
    try:
        from distributed import Client
    except ImportError:
        raise UnsupportedError(
            "--scheduler needs Dask: run 'pip install \".[cluster]\"' in the wfomc folder"
        ) from None
    logger = logging.getLogger("distributed")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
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
            try:
                client.wait_for_workers(1, timeout=_CONNECT_SECONDS)
            except TimeoutError:
                raise BackendError(
                    f"the cluster has no worker; start one with 'dask worker {address}'"
                ) from None
            yield client
    finally:
        logger.setLevel(level)


class ClusterRunner(LocalRunner):
    def __init__(self, client: Any, options: Options, timeout: float | None) -> None:
        super().__init__(options, timeout, workers=1)
        self._client = client
        self.workers = sum(client.nthreads().values())
        self.task_options = replace(self.task_options, jobs=1)

    def run(self, tasks: Iterable[Task]) -> Iterator[Outcome]:
        pending = iter(tasks)
        due: deque[Any] = deque()
        while True:
            for task in islice(pending, _TASKS_PER_WORKER * self.workers - len(due)):
                due.append(
                    self._client.submit(
                        _on_worker, _Opaque(task), self._timeout, self.task_options, pure=False
                    )
                )
            if not due:
                return
            yield _outcome_of(due.popleft())


class _Opaque:
    """Keeps Dask from looking for its own tasks inside ours."""

    def __init__(self, task: Task) -> None:
        self.task = task


def _outcome_of(future: Any) -> Outcome:
    while True:
        try:
            with suppress(TimeoutError):
                outcome: Outcome = future.result(timeout=0.2)
                return outcome
        except (Exception, CancelledError) as error:  # a lost scheduler, or a worker without wfomc
            raise BackendError(f"the cluster failed: {error!r}") from None
        processes.beat()


def _on_worker(opaque: _Opaque, timeout: float | None, options: Options) -> Outcome:
    from distributed import get_worker

    worker = get_worker()
    key = worker.get_current_task()

    def stop_if_cancelled() -> None:
        if getattr(worker.state.tasks.get(key), "state", "cancelled") == "cancelled":
            raise BackendError("the task was cancelled")

    preload()
    outcome = Outcome()
    try:
        with processes.heartbeat(stop_if_cancelled):
            outcome.items.extend(processes.stream(opaque.task, timeout, options.memory_limit))
    except WfomcError as error:
        outcome.error = error
    return outcome
