"""Searches on other threads than the caller's, which watches them."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from functools import partial

from wfomc import _native, machine
from wfomc.arithmetic.exact import Exact
from wfomc.backends.symmetric.branching import Branching
from wfomc.backends.symmetric.kernel import Searchable, SearchResult, Session
from wfomc.jobs import Budget, OverBudgetError
from wfomc.running.threads import thread_pool

# None stands for a formula that is known to have no model.
Task = tuple[Searchable, Branching] | None

# How far later searches may run ahead of a slow one. Each holds its formula until it is done.
_WAITING_PER_THREAD = 50
# What making a formula costs, in the units of a search.
_WORK_PER_TASK = 100_000
_WATCH_SECONDS, _MOST_HALVINGS, _FULL = 0.05, 0.25, 0.85


class ThrashingError(Exception):
    """The cache is too small for the search, which would repeat ever more of its work."""


def check_cache(searchable: Searchable, rule: Branching) -> None:
    """The allocator holds more than the cache knows of, so the process's size is watched too."""
    if not searchable.session.minds_thrashing:
        return
    held = machine.resident_bytes() - machine.ration.inherited
    is_full = held > _FULL * searchable.options.memory_limit
    if (is_full or searchable.session.memory.halvings > _MOST_HALVINGS) and searchable.can_sweep(
        rule
    ):
        raise ThrashingError


def watched(
    search: Callable[[], SearchResult], memory: _native.SearchMemory, watch: Callable[[], None]
) -> SearchResult:
    """`watch` is called now and then, and ends the search if it raises."""
    with _pool(1, memory) as pool:
        return _result(pool.submit(search), watch)


@contextmanager
def _pool(threads: int, memory: _native.SearchMemory) -> Iterator[ThreadPoolExecutor]:
    pool = thread_pool(threads)
    try:
        yield pool
    finally:
        memory.halt(True)
        pool.shutdown(cancel_futures=True)
        memory.halt(False)


def _result(future: Future[SearchResult], watch: Callable[[], None]) -> SearchResult:
    while not wait([future], _WATCH_SECONDS).done:
        watch()
    return future.result()


def count_all(
    tasks: Iterable[Task], session: Session, threads: int, memory: int
) -> Iterator[Exact]:
    """The counts, in order, each by one thread over one cache. Idle threads join in the last."""
    due: deque[tuple[Task, Future[SearchResult] | None]] = deque()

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
        finish = _result(future, partial(check_cache, *task)).finish
        for helper in filter(None, helpers):
            helper.cancel()
        assert finish is not None
        return finish()

    with _pool(threads, session.memory) as pool:
        for task in tasks:
            due.append((task, start(task)))
            while due and (
                len(due) > _WAITING_PER_THREAD * threads or due[0][1] is None or due[0][1].done()
            ):
                yield first_count()
        while due:
            yield first_count()


def count_within(tasks: Iterable[Task], budget: Budget, memory: int) -> Iterator[Exact]:
    for task in tasks:
        budget.work -= _WORK_PER_TASK
        work, finish = task[0].run(task[1], memory, max(budget.work, 0), 1) if task else (0, int)
        if finish is None or budget.work < 0:
            raise OverBudgetError
        budget.work -= work
        yield finish()
