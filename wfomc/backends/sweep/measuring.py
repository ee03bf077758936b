"""Measuring the work of smaller sizes, for a back end that has no strategies."""

from wfomc import notices
from wfomc.backends.registry import find_backend
from wfomc.backends.sweep.forecast import SmallerSizes
from wfomc.budgets import Budget, OverBudgetError
from wfomc.errors import LimitError, UnsupportedError
from wfomc.jobs import Job
from wfomc.logic.problem import Problem
from wfomc.rewrites.pipeline import prepare

_SHARE_OF_MEMORY = 1 / 12  # for a count at a smaller size


def smaller_sizes_on(backend: str, job: Job) -> SmallerSizes:
    def work_of(problem: Problem, work: int) -> int | None:
        trial, budget = job.on_trial(problem, _SHARE_OF_MEMORY, threads=1), Budget(work)
        try:
            with notices.muted():
                prepare(problem, find_backend(backend), job.options).count(trial, budget)
        except (OverBudgetError, UnsupportedError, LimitError, MemoryError):
            return None
        return budget.spent - budget.announced

    return SmallerSizes(job.problem, work_of)
