"""Counting the work of a lifted count.

Tables and recurrences outlive a count, and are filled on demand from deep within each other. So
their loops tell `did` of their steps, which passes them on to the budget of the count under way.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from wfomc.budgets import Budget

# The work of one step: of a loop in Python, of a column of numbers, and of the census machine.
LOOP, COLUMN, MACHINE = 60, 30, 3
# And of one mention of an atom in a row of a truth table, and of the table for one pair of kinds.
MENTION, PAIR = 150, 2000
# Steps are passed on in batches of this much work.
_BATCH = 50_000


class _Meter:
    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self.unreported = 0
        self.arithmetic = 0  # what long numbers add to a step


_meter: ContextVar[_Meter | None] = ContextVar("meter", default=None)


@contextmanager
def charging(budget: Budget) -> Iterator[None]:
    token = _meter.set(meter := _Meter(budget))
    try:
        yield
    finally:
        _meter.reset(token)
    budget.spend(meter.unreported)


def computing_with(words: float) -> None:
    """Says how long the numbers can get. Most are far shorter, so the root of that is charged."""
    if (meter := _meter.get()) is not None:
        meter.arithmetic = int(5 * min(words, 1e12) ** 0.5)


def did(steps: int, work_of_each: int = LOOP) -> None:
    if (meter := _meter.get()) is not None:
        meter.unreported += steps * (work_of_each + meter.arithmetic)
        if meter.unreported > _BATCH:
            work, meter.unreported = meter.unreported, 0
            meter.budget.spend(work)
