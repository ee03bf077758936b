"""Running many tasks in child processes, each task with its own limits."""

import os
import pickle
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from importlib import import_module
from itertools import islice
from typing import Any, TypeAlias

from wfomc import machine
from wfomc.errors import WfomcError
from wfomc.options import Options
from wfomc.running import processes

# Picklable, for the sake of a cluster.
Task: TypeAlias = Callable[[], Iterable[Any]]

# Imported once before the forks, rather than by every task.
_PRELOADED = (
    "flint",
    "psutil",
    "pyeda.boolalg.espresso",
    "concurrent.futures.thread",
    "wfomc.backends.auto",
    "wfomc.backends.diagrams.backend",
    "wfomc.backends.lifted.backend",
    "wfomc.backends.symmetric.backend",
    "wfomc.backends.tables.backend",
    "wfomc.encodings.encoder",
    "wfomc.grounding.grounder",
    "wfomc.race.parts",
)
# How far tasks may run ahead of a slow one whose outcome is due first.
_MOST_WAITING = 1000
# What earlier tasks may leave in a process. It counts against the memory limit of the next.
_MOST_GROWTH = 16 << 20


@dataclass
class TaskResult:
    """What a task yielded before it ended, and what ended it early."""

    items: list[Any] = field(default_factory=list)
    error: WfomcError | None = None

    def only_item(self) -> Any:
        if self.error is not None:
            raise self.error
        return self.items[0]


def preload() -> None:
    for module in _PRELOADED:
        import_module(module)


class _Worker:
    """A child process that takes one task after another, for as long as it stays small."""

    def __init__(self, task: Task, timeout: float | None, memory: int) -> None:
        self.outcome: TaskResult | None = TaskResult()  # None while it is idle
        orders, self._orders = os.pipe()
        try:
            self.child = processes.Child(partial(_serve, task, orders), timeout, memory)
        finally:
            os.close(orders)

    def give(self, task: Task) -> bool:
        """False if the task cannot be sent, so that only a new fork can have it."""
        try:
            with open(self._orders, "wb", closefd=False) as orders:
                orders.write(processes.pickled(task))
        except (RecursionError, OSError):
            return False
        self.child.restart_clock()
        self.outcome = TaskResult()
        return True

    def poll(self, ready: list[int]) -> bool:
        """Collects what has arrived. False if the process has ended."""
        outcome = self.outcome
        assert outcome is not None
        try:
            for item in self.child.poll(ready):
                if item is _Idle:
                    self.outcome = None
                    return True
                outcome.items.append(item)
        except WfomcError as error:
            outcome.error = error
            return False
        return not self.child.is_done

    def close(self) -> None:
        self.child.close()
        os.close(self._orders)


class _Idle:
    """A worker sends this class after a task, if it can take another."""


def _serve(task: Task, descriptor: int) -> Iterator[Any]:
    largest = machine.resident_bytes() + _MOST_GROWTH
    with open(descriptor, "rb") as orders:
        while True:
            yield from task()
            if machine.resident_bytes() > largest:
                return
            yield _Idle
            task = pickle.load(orders)


class LocalRunner:
    def __init__(self, options: Options, timeout: float | None, workers: int) -> None:
        self.workers = workers
        self._timeout = timeout
        self._memory = options.memory or options.memory_limit // workers
        # Tasks that run side by side get one thread each, and a share of the memory.
        self.task_options = replace(options, scheduler=None, timeout=None)
        if workers > 1:
            self.task_options = replace(self.task_options, jobs=1, memory=self._memory)

    def run(self, tasks: Iterable[Task], are_tiny: bool = False) -> Iterator[TaskResult]:
        """The outcomes, in the order of the tasks. Tasks are taken only as they can start.

        Each has a new process, unless they `are_tiny`: a fork would then take longer than most.
        """
        preload()
        pending = iter(tasks)
        ready_made: list[Task] = []
        due: deque[TaskResult] = deque()
        workers: list[_Worker] = []
        try:
            while True:
                while len(busy := [w for w in workers if w.outcome]) < self.workers:
                    ready_made += islice(pending, 0 if ready_made else 1)
                    if len(due) >= _MOST_WAITING or not ready_made:
                        break
                    due.append(self._start(ready_made.pop(), workers, are_tiny))
                if are_tiny and not ready_made:  # so that no worker waits while one is made
                    ready_made += islice(pending, 1)
                if not due:
                    return
                ready = processes.wait_for(worker.child for worker in busy)
                for worker in busy:
                    if not worker.poll(ready):
                        workers.remove(worker)
                        worker.close()
                while due and all(due[0] is not worker.outcome for worker in workers):
                    yield due.popleft()
        finally:
            for worker in workers:
                worker.close()

    def _start(self, task: Task, workers: list[_Worker], may_reuse: bool) -> TaskResult:
        worker = next((worker for worker in workers if worker.outcome is None), None)
        if worker is not None and not (may_reuse and worker.give(task)):
            workers.remove(worker)
            worker.close()
            worker = None
        if worker is None:
            workers.append(worker := _Worker(task, self._timeout, self._memory))
        assert worker.outcome is not None
        return worker.outcome
