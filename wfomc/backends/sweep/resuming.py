"""Finding out whether a checkpoint holds a sweep that the route to a back end would come to.

A rewrite can split a count into many, and a checkpoint knows each only by a digest. So the route is
walked once with a stand-in for the search, which counts nothing and looks every problem up.
"""

from wfomc.arithmetic.exact import Exact
from wfomc.budgets import Budget
from wfomc.jobs import Explanation, Job, Prepared, Sum
from wfomc.rewrites.base import Target
from wfomc.rewrites.pipeline import through_rewrites
from wfomc.running.checkpoints import format_1
from wfomc.running.checkpoints.questions import name_of


class _FoundError(Exception):
    pass


def has_begun(job: Job, target: Target) -> bool:
    try:
        through_rewrites(job.problem, target, lambda _: _Finder()).count(job, Budget())
    except _FoundError:
        return True
    return False


def name_in_format_1(job: Job, terms: Sum | None) -> str:
    listed = [] if terms is None else [(term.sentence, share) for term, share in terms.each()]
    return format_1.sweep_name(job.problem, listed)


class _Finder(Prepared):
    def count(self, job: Job, budget: Budget) -> Exact:
        return _look_up(job, None)

    def total(self, terms: Sum, budget: Budget) -> Exact:
        first, _ = next(iter(terms.each()))
        if first.unrestricted == first.problem:
            return super().total(terms, budget)
        return _look_up(first.about(first.unrestricted), terms)

    def explain(self, job: Job) -> Explanation:
        yield from ()


def _look_up(job: Job, terms: Sum | None) -> Exact:
    assert job.checkpoint is not None
    name = name_of((job if terms is None else terms.whole).goal)
    if name in job.checkpoint.sweeps or name in job.checkpoint.counts:
        raise _FoundError
    inherited = [*job.checkpoint.inherited["sweeps"], *job.checkpoint.inherited["counts"]]
    if inherited and name_in_format_1(job, terms) in inherited:
        raise _FoundError
    return 0
