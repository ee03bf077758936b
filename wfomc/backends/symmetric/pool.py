"""Many searches at once, each on one thread, over one cache."""

from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor

from wfomc.arithmetic.exact import Exact
from wfomc.backends.symmetric.branching import Branching
from wfomc.backends.symmetric.kernel import Searchable, SearchResult, Session
from wfomc.jobs import Budget, OverBudgetError

# None stands for a formula that is known to have no model.
Task = tuple[Searchable, Branching] | None

# How far later searches may run ahead of a slow one. Each holds its formula until it is done.
_WAITING_PER_THREAD = 50
# What making a formula costs, in the units of a search.
_WORK_PER_TASK = 100_000


def count_all(
    tasks: Iterable[Task], session: Session, threads: int, memory: int
) -> Iterator[Exact]:
    """The counts, in order. Threads that find no search left to start join the unfinished ones."""
    due: deque[tuple[Task, Future[SearchResult] | None]] = deque()
    pool = ThreadPoolExecutor(threads)

    def start(task: Task) -> Future[SearchResult] | None:
        if task is None:
            return None
        # A search that records a circuit has a cache of its own.
        share = memory if task[0].weighing.suits_kernel_integers else memory // threads
        return pool.submit(task[0].run, task[1], share, None, threads=0)

    def first_count() -> Exact:
        task, future = due.popleft()
        if task is None or future is None:
            return 0
        can_help = task[0].weighing.suits_kernel_integers and not future.done()
        helpers = [start(task) for _ in range(threads - 1 if can_help else 0)]
        finish = future.result().finish
        for helper in filter(None, helpers):
            helper.cancel()
        assert finish is not None
        return finish()

    try:
        for task in tasks:
            due.append((task, start(task)))
            while due and (
                len(due) > _WAITING_PER_THREAD * threads or due[0][1] is None or due[0][1].done()
            ):
                yield first_count()
        while due:
            yield first_count()
    finally:
        session.memory.halt(True)
        pool.shutdown(cancel_futures=True)
        session.memory.halt(False)


def count_within(tasks: Iterable[Task], budget: Budget, memory: int) -> Iterator[Exact]:
    for task in tasks:
        budget.work -= _WORK_PER_TASK
        work, finish = task[0].run(task[1], memory, max(budget.work, 0), 1) if task else (0, int)
        if finish is None or budget.work < 0:
            raise OverBudgetError
        budget.work -= work
        yield finish()
