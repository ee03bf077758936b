"""Running tasks on Dask. Tasks are pure, so those of a lost worker are simply run again."""

import pickle
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import Any

from wfomc.errors import BackendError, WfomcError
from wfomc.options import Options
from wfomc.running import processes
from wfomc.running.cluster import POLL_SECONDS, Cluster, Standstill, Worker, failures_reported
from wfomc.running.tasks import LocalRunner, Task, TaskResult, preload

_TASKS_PER_WORKER = 4


class ClusterRunner(LocalRunner):
    def __init__(self, cluster: Cluster, options: Options, timeout: float | None) -> None:
        super().__init__(options, timeout, workers=1)
        self._cluster = cluster
        self.workers = sum(worker.threads for worker in cluster.ready_workers())
        self.task_options = replace(self.task_options, jobs=1)

    def run(self, tasks: Iterable[Task], are_tiny: bool = False) -> Iterator[TaskResult]:
        pending = iter(tasks)
        due: deque[tuple[bytes, Any]] = deque()
        while True:
            for task in islice(pending, _TASKS_PER_WORKER * self.workers - len(due)):
                order = processes.pickled((task, self._timeout, self.task_options))
                due.append((order, self._cluster.submit(on_worker, order)))
            if not due:
                return
            yield self._outcome(*due.popleft())

    def _outcome(self, order: bytes, future: Any) -> TaskResult:
        standstill = Standstill()
        while True:
            with failures_reported(), suppress(TimeoutError):
                outcome: TaskResult = future.result(timeout=POLL_SECONDS)
                return outcome
            standstill.note(workers := self._cluster.workers())
            if self._is_stranded(future, workers):
                future = self._cluster.submit(on_worker, order)
            processes.beat()

    def _is_stranded(self, future: Any, workers: list[Worker]) -> bool:
        """Dask can leave a task with a paused worker for ever, but gives that one no new task."""
        stalled = [worker.address for worker in workers if worker.is_paused and not worker.is_busy]
        with failures_reported():
            waiting = self._cluster.client.processing(stalled) if stalled else {}
        return any(future.key in keys for keys in waiting.values())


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
