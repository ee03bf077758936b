"""A choice between routes, which is made afresh at each size."""

from dataclasses import replace
from typing import NamedTuple

from wfomc.jobs import Budget, Explanation, Job, OverBudgetError, Prepared, Value

SHORT_SEARCH = 10_000_000  # units of work: about a tenth of a second


class Route(NamedTuple):
    prepared: Prepared
    reason: str
    found: Value | None = None  # the count, if choosing the route has found it


class Choice(Prepared):
    def _route(self, job: Job) -> Route:
        raise NotImplementedError

    def count(self, job: Job) -> Value:
        prepared, _, count = self._route(job)
        return prepared.count(job) if count is None else count

    def explain(self, job: Job) -> Explanation:
        prepared, reason, count = self._route(job)
        lines = list(prepared.explain(job if count is None else replace(job, budget=Budget(0))))
        yield from (line for line in lines if line[0] != "why")
        yield "why", "; ".join(filter(None, [reason, *(t for label, t in lines if label == "why")]))


def tried(prepared: Prepared, job: Job, work: int = SHORT_SEARCH) -> Value | None:
    """No estimate tells how long a count takes, but trying it for a moment does."""
    job.budget = Budget(work)
    try:
        return prepared.count(job)
    except OverBudgetError:
        return None
    finally:
        job.budget = None
