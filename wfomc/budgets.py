"""Counted work, and budgets of it.

Work is counted, not timed, so it is the same on any machine, under any load. All routes use one
unit, which takes about 10 ns on one thread. That lets the race compare them.
"""

from collections.abc import Callable
from math import inf

SECOND = 100_000_000  # of work
_MOST_FOR_A_KERNEL = 2**62


def text_of_work(work: float) -> str:
    """Such as 12k or 3.4G."""
    for scale, letter in ((1e15, ""), (1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k")):
        if work >= scale:
            return f"{float(f'{work / scale:.2g}'):g}{letter}" if letter else f"{work:.0e}"
    return f"{work:.0f}"


class OverBudgetError(Exception):
    """A count has used up its budget, or has announced a step that would."""

    def __init__(self, budget: "Budget", needed: int) -> None:
        self.budget = budget
        self.needed = needed  # the whole count takes at least this much


class Budget:
    """A count tells its budget of all the work that it does, and is stopped at the limit.

    What is spent here is also spent of the budget that this one is `within`. `watch` hears how much
    is done and how much is about to be, and ends the count if it raises.
    """

    def __init__(
        self,
        limit: float = inf,
        within: "Budget | None" = None,
        watch: Callable[[int, int], None] | None = None,
    ) -> None:
        self._limit, self._within, self._watch = limit, within, watch
        self.spent = 0
        self.announced = 0  # the part of `spent` that was known beforehand

    @property
    def left(self) -> float:
        return min(self._limit - self.spent, self._within.left if self._within else inf)

    @property
    def is_limited(self) -> bool:
        """Whether the count is only a try."""
        return self.left < inf

    def for_a_kernel(self, price: float = 1) -> int:
        """How many steps are left, if each takes so much work."""
        return int(max(0, min(self.left / price, _MOST_FOR_A_KERNEL)))

    def announce(self, work: int) -> None:
        """For work that is about to be done, such as a grounding. A refusal costs nothing."""
        if self.spent + work > self._limit:
            raise OverBudgetError(self, self.spent + work)
        if self._watch is not None:
            self._watch(self.spent, work)
        if self._within is not None:
            self._within.announce(work)
        self.spent += work
        self.announced += work

    def spend(self, work: int) -> None:
        """For work that has been done."""
        self.spent += work
        if self._within is not None:
            self._within.spend(work)
        if self.spent > self._limit:
            raise OverBudgetError(self, self.spent)
        if self._watch is not None:
            self._watch(self.spent, 0)

    def meter(self, price: float = 1) -> Callable[[int], None]:
        """For a kernel that reports the total of its steps so far, again and again."""
        charged = 0

        def report(steps: int) -> None:
            nonlocal charged
            if (more := int(steps * price) - charged) > 0:
                charged += more
                self.spend(more)

        return report

    def exhausted(self) -> OverBudgetError:
        """The error for a kernel that has stopped at the limit of `for_a_kernel`."""
        try:
            self.spend(self.for_a_kernel() + 1)
        except OverBudgetError as error:
            return error
        raise AssertionError("a kernel has stopped without a limit")
