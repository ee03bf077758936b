"""Saying how far a long count is, and roughly how long it will take."""

import time
from collections.abc import Callable
from math import exp, log

from wfomc import notices
from wfomc.backends.symmetric.kernel import Kernel, Session
from wfomc.backends.symmetric.strategy import Strategy, grounding_for
from wfomc.jobs import Job
from wfomc.logic.problem import Problem
from wfomc.logic.shrinking import shrunk, smaller_sizes

_REPORT_SECONDS = 0.5
# Smaller sizes are measured up to this work, once a count has lasted so long that it is no loss.
_MEASURED_WORK, _PATIENCE_SECONDS = 20_000_000, 15
_UNITS = ((86400 * 365, "years"), (86400, "days"), (3600, "h"), (60, "min"))


class Forecast:
    def __init__(self, expect: Callable[[], float]) -> None:
        """`expect` gives the whole work, or 0 if it cannot tell."""
        self._expect = expect
        self._expected: float | None = None
        self._started = self._reported = time.monotonic()
        self._first_work: int | None = None
        self._peak = (0.0, 0)  # the largest frontier, and the work until then

    def report(self, where: str, work: int, frontier: float = 0) -> None:
        """A sweep also gives the size of its frontier, whose decline tells more than any guess."""
        now = time.monotonic()
        self._first_work = work if self._first_work is None else self._first_work
        self._peak = max(self._peak, (frontier, work))
        if now - self._reported < _REPORT_SECONDS:
            return
        self._reported = now
        if self._expected is None and now - self._started > _PATIENCE_SECONDS:
            self._expected = self._expect()
        peak, until_peak = self._peak
        if frontier < 0.8 * peak:
            left = frontier * (work - until_peak) / (peak - frontier)
        else:
            left = (
                max(self._expected - work, work if frontier else work / 10) if self._expected else 0
            )
        if left and work > self._first_work:
            seconds = left * (now - self._started) / (work - self._first_work)
            where += f", about {work / (work + left):.0%} done, roughly {_duration(seconds)} left"
        notices.emit(where)


def _duration(seconds: float) -> str:
    unit, name = next(((u, name) for u, name in _UNITS if seconds >= 2 * u), (1, "s"))
    return f"{float(f'{seconds / unit:.2g}'):,.0f} {name}"


def expected_work(job: Job, strategy: Strategy) -> float:
    """From the work at smaller sizes: like a power of n if its ratios fall, and else geometric."""
    problem, measured = job.problem, []
    if not isinstance(problem, Problem):
        return 0
    sizes = smaller_sizes(problem)
    for size in sizes[:: 1 + len(sizes) // 20]:
        ground = grounding_for(strategy, shrunk(problem, size), job.options)
        kernel = Kernel(ground, job.options, strategy.carries, Session())
        work, finish = kernel.search(strategy.branching, job.kernel_memory, _MEASURED_WORK, True)
        if finish is None:
            break
        measured += [(size, log(work))] if work else []
    if len(measured) < 3:
        return 0
    (_, first), (small, less), (large, more) = measured[-3:]
    if more - less < 0.95 * (less - first):
        steps = log(problem.size / large) / log(large / small)
    else:
        steps = (problem.size - large) / (large - small)
    return exp(min(more + steps * (more - less), 100))
