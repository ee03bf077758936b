"""Saying how far a long count is, and roughly how long it will take."""

import time
from collections.abc import Callable, Sequence
from math import exp, log

from wfomc import notices
from wfomc.jobs import AnyProblem
from wfomc.logic.problem import Problem
from wfomc.logic.shrinking import shrunk, smaller_sizes

_REPORT_SECONDS = 0.5
# The first guess waits until it is no loss. Each time that the count has lasted four times as long,
# there is a better one, from sizes that take up to about a fiftieth of that time.
_PATIENCE_SECONDS, _RENEWAL, _WORK_PER_SECOND = 15, 4, 1_200_000
_UNITS = ((86400 * 365, "years"), (86400, "days"), (3600, "h"), (60, "min"))


class Forecast:
    def __init__(self, expect: Callable[[int], float]) -> None:
        """`expect` may spend so much work on a size. It gives the whole work, or 0 for no idea."""
        self._expect = expect
        self._expected = 0.0
        self._started = self._reported = time.monotonic()
        self._next_guess: float = _PATIENCE_SECONDS
        self._first_work: int | None = None
        self._peak = (0.0, 0)  # the largest frontier, and the work until then

    def report(self, where: str, work: int, frontier: float = 0) -> None:
        """A sweep also gives the size of its frontier, whose decline tells more than any guess."""
        now = time.monotonic()
        self._first_work = work if self._first_work is None else self._first_work
        self._peak = max(self._peak, (frontier, work))
        if now - self._reported < _REPORT_SECONDS:
            return
        self._reported, elapsed = now, now - self._started
        peak, until_peak = self._peak
        if frontier < 0.8 * peak:
            left = frontier * (work - until_peak) / (peak - frontier)
        else:
            if elapsed > self._next_guess:
                self._expected = self._expect(int(elapsed * _WORK_PER_SECOND))
                self._next_guess = _RENEWAL * elapsed
            left = self._expected - work
            if frontier and self._expected:  # it has yet to decline, which takes about as long
                left = max(left, work)
        if left > 0 and work > self._first_work:
            seconds = left * elapsed / (work - self._first_work)
            where += f", about {work / (work + left):.0%} done, roughly {_duration(seconds)} left"
        elif left < 0 < self._expected:
            where += ", more than smaller sizes suggested"
        notices.emit(where)


def _duration(seconds: float) -> str:
    unit, name = next(((u, name) for u, name in _UNITS if seconds >= 2 * u), (1, "s"))
    return f"{float(f'{seconds / unit:.2g}'):,.0f} {name}"


class SmallerSizes:
    """Measures the work at smaller sizes, each of them once."""

    def __init__(self, problem: AnyProblem, work_of: Callable[[Problem, int], int | None]) -> None:
        """`work_of` counts a problem within a budget, and gives None if that is too little."""
        self._problem, self._work_of = problem, work_of
        self._works: dict[int, int] = {}

    def expected_work(self, budget: int) -> float:
        if not isinstance(problem := self._problem, Problem):
            return 0
        sizes = smaller_sizes(problem)
        for size in sizes[:: 1 + len(sizes) // 20][len(self._works) :]:
            if (work := self._work_of(shrunk(problem, size), budget)) is None:
                break
            self._works[size] = work
        return extrapolated([pair for pair in self._works.items() if pair[1]], problem.size)


def extrapolated(works: Sequence[tuple[int, int]], size: int) -> float:
    """From pairs of a size and its work: like a power if the ratios fall, and else geometric."""
    if len(works) < 3:
        return 0
    (_, first), (small, less), (large, more) = ((n, log(work)) for n, work in works[-3:])
    if more - less < 0.95 * (less - first):
        steps = log(size / large) / log(large / small)
    else:
        steps = (size - large) / (large - small)
    return exp(min(more + steps * (more - less), 100))
