"""Telling early that a Markov network is out of exact reach, and why.

Soft rules forbid nothing, so no propagation rescues a network that neither lifts nor is narrow.
"""

from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise
from math import log, log10

from wfomc import notices
from wfomc.backends.auto.choice import SHORT_SEARCH
from wfomc.errors import LimitError, WfomcWarning
from wfomc.jobs import Budget, Job, OverBudgetError, Prepared
from wfomc.logic.problem import Problem
from wfomc.logic.shrinking import shrunk, smaller_sizes

# Decimal logarithms of work: about an hour, and about a year.
_LONG, _HOPELESS = 11.5, 15.5
_TRIAL_WORK, _TRIAL_SIZES = 2 * SHORT_SEARCH, 12
# Even the search, which is far better than the width says, ends on no soft network this wide.
HOPELESS_WIDTH = 120
_ANYWAY = "--backend symmetric tries all the same"


def check_growth(grounded: Prepared, job: Job, obstacle: str) -> None:
    """From the work at small sizes, as if it grew like a power of n from there on."""
    works = list(_works(grounded, job))
    if len(works) < 2 or works[-1][1] < _TRIAL_WORK:
        return
    # The last was cut off, so the step before it may tell more.
    steps = pairwise(works[-3:])
    degree = max(log(more / max(less, 1)) / log(b / a) for (a, less), (b, more) in steps)
    large, more = works[-1]
    expected = log10(more) + degree * log10(job.sentence.size / large)
    why = f"it has {obstacle}, and the search grows steeply from about {large} elements on"
    if expected > _HOPELESS:
        raise LimitError(f"this network is out of exact reach: {why}", note=_ANYWAY)
    if expected > _LONG:
        notices.emit(WfomcWarning(f"this network may be out of exact reach: {why}"))


def _works(grounded: Prepared, job: Job) -> Iterator[tuple[int, int]]:
    """Up to the first size that takes more than a trial may, with that as its work."""
    for size in smaller_sizes(job.sentence)[:_TRIAL_SIZES]:
        budget = Budget(_TRIAL_WORK)
        with suppress(OverBudgetError, LimitError):
            grounded.count(Job(shrunk(job.sentence, size), job.options, budget=budget))
            yield size, _TRIAL_WORK - budget.work
            continue
        yield size, _TRIAL_WORK
        return


def check_width(problem: Problem, width: float) -> None:
    """For a grounding that a short search has not counted."""
    measure = f"over {HOPELESS_WIDTH}" if width > HOPELESS_WIDTH else f"{width:.0f}"
    why = f"its grounding has a width of {measure}, where about 30 is in reach"
    # Without evidence that tells most elements apart, the search may still live on symmetry.
    if width > HOPELESS_WIDTH and 2 * len(problem.individuals) > sum(problem.sizes.values()):
        note = f"closing a predicate with --closed makes it narrower; {_ANYWAY}"
        raise LimitError(f"this network is out of exact reach: {why}", note=note)
    notices.emit(WfomcWarning(f"this network may be out of exact reach: {why}"))
