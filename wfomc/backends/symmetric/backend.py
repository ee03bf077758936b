"""The `symmetric` back end."""

from collections.abc import Iterable, Iterator
from itertools import chain, groupby

from wfomc.arithmetic.exact import Exact
from wfomc.backends.base import Backend, explain_grounding
from wfomc.backends.symmetric.pool import count_all, count_within
from wfomc.backends.symmetric.quotients import Quotients
from wfomc.backends.symmetric.searches import Searches, Shared
from wfomc.jobs import AnyProblem, Explanation, Job, Prepared
from wfomc.logic.problem import Problem
from wfomc.options import Options


class Symmetric(Backend):
    summary = "search that caches components up to renaming of the domain; any sentence"
    can_project = True
    gains_from_sums = True
    needs_isolation = False

    def prepare(self, problem: AnyProblem, options: Options) -> Prepared:
        return _Searcher()


class _Searcher(Prepared):
    def __init__(self) -> None:
        self._shared = Shared()
        self._latest: Searches | None = None

    def count_each(self, jobs: Iterable[Job]) -> Iterator[Exact]:
        """The terms of a sum are quotients of one grounding, and are searched side by side."""
        for whole, group in groupby(jobs, _whole):
            first = next(terms := iter(group))
            if whole == first.problem or first.options.scheduler is not None:
                yield from map(self.count, chain([first], terms))
                continue
            # The whole is the heaviest term, as a rule, and the one that chooses the strategy.
            searches = Searches(first.about(whole), self._shared, keep_free=True)
            searches.count() if first.budget is None else searches.within(first.budget)
            assert searches.winner is not None
            quotients = Quotients(searches.kernel(searches.winner), searches.winner.branching)
            tasks = (quotients.of(term.sentence) for term in chain([first], terms))
            if first.budget is None:
                yield from count_all(
                    tasks, self._shared.session, first.options.threads, first.kernel_memory
                )
            else:
                yield from count_within(tasks, first.budget, first.kernel_memory)
            first.record.add_backend("symmetric")

    def count(self, job: Job) -> Exact:
        # A count that follows a short try keeps the try's kernels.
        if self._latest is None or self._latest.job.problem != job.problem:
            self._latest = Searches(job, self._shared)
        searches = self._latest
        if job.budget is not None:
            count = searches.within(job.budget)
        elif job.options.scheduler is not None:
            from wfomc.backends.symmetric.cubes import count_in_cubes

            strategy = searches.best(searches.entrants())
            count = count_in_cubes(searches.grounding(strategy), strategy, job)
        else:
            count = searches.count()
        self._latest = None
        job.record.add_backend("symmetric")
        return count

    def explain(self, job: Job) -> Explanation:
        yield from explain_grounding(job)
        yield "back end", "symmetric"


def _whole(job: Job) -> AnyProblem:
    """The problem without what sets it apart from the other terms of its sum."""
    problem = job.problem
    if not isinstance(problem, Problem):
        return problem
    return problem.over(domain._replace(cycles=None, blocks=None) for domain in problem.domains)
