"""Running many tasks, each in a child process with its own limits."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from importlib import import_module
from typing import Any, TypeAlias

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
    "wfomc.backends.auto",
    "wfomc.backends.diagrams.backend",
    "wfomc.backends.lifted.backend",
    "wfomc.backends.symmetric.backend",
    "wfomc.encodings.encoder",
)
# How far tasks may run ahead of a slow one whose outcome is due first.
_MOST_WAITING = 1000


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


class LocalRunner:
    def __init__(self, options: Options, timeout: float | None, workers: int) -> None:
        self.workers = workers
        self._timeout = timeout
        self._memory = options.memory or options.memory_limit // workers
        # Tasks that run side by side get one thread each, and a share of the memory.
        self.task_options = replace(options, scheduler=None, timeout=None)
        if workers > 1:
            self.task_options = replace(self.task_options, jobs=1, memory=self._memory)

    def run(self, tasks: Iterable[Task]) -> Iterator[TaskResult]:
        """The outcomes, in the order of the tasks. Tasks are taken only as they can start."""
        preload()
        pending = iter(tasks)
        due: deque[tuple[processes.Child[Any], TaskResult]] = deque()
        running: dict[processes.Child[Any], TaskResult] = {}
        try:
            while True:
                while (
                    len(running) < self.workers
                    and len(due) < _MOST_WAITING
                    and (task := next(pending, None))
                ):
                    child = processes.Child(task, self._timeout, self._memory)
                    running[child] = TaskResult()
                    due.append((child, running[child]))
                if not due:
                    return
                self._poll(running)
                while due and due[0][0] not in running:
                    yield due.popleft()[1]
        finally:
            for child in running:
                child.close()

    def _poll(self, running: dict[processes.Child[Any], TaskResult]) -> None:
        ready = processes.wait_for(running)
        for child, outcome in list(running.items()):
            try:
                outcome.items.extend(child.poll(ready))
            except WfomcError as error:
                outcome.error = error
            if child.is_done or outcome.error is not None:
                child.close()
                del running[child]
