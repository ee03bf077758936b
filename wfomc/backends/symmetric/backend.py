"""The `symmetric` back end."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import chain, groupby

from wfomc import _native
from wfomc.arithmetic.exact import Exact
from wfomc.backends.base import Backend, explain_grounding
from wfomc.backends.symmetric.pool import ThrashingError, count_all, count_within
from wfomc.backends.symmetric.quotients import Quotients
from wfomc.backends.symmetric.searches import Searches, Shared
from wfomc.jobs import AnyProblem, Explanation, Job, Prepared, Sum
from wfomc.logic.problem import Problem
from wfomc.options import OF_GROUNDING, OF_SEARCH, Options


class Symmetric(Backend):
    summary = "search that caches components up to renaming of the domain; any sentence"
    can_project = True
    gains_from_sums = True
    needs_isolation = False
    reads = OF_GROUNDING | OF_SEARCH

    def prepare(self, problem: AnyProblem, options: Options) -> Prepared:
        return _Searcher()


class _Searcher(Prepared):
    def __init__(self) -> None:
        self._shared = Shared()
        self._latest: Searches | None = None

    def total(self, terms: Sum) -> Exact:
        """A sweep counts the terms of a sum all in one."""
        first, _ = next(iter(terms.each()))
        if first.budget is not None or _whole(first) == first.problem:
            return super().total(terms)
        searches = Searches(first.about(_whole(first)), self._shared)
        return self._searched_or_swept(partial(super().total, terms), searches, terms)

    def count_each(self, jobs: Iterable[Job]) -> Iterator[Exact]:
        """The terms of a sum are quotients of one grounding, and are searched side by side."""
        for whole, group in groupby(jobs, _whole):
            first = next(terms := iter(group))
            if whole == first.problem:
                yield from map(self.count, chain([first], terms))
                continue
            # The whole is the heaviest term, as a rule, and the one that chooses the strategy.
            searches = Searches(first.about(whole), self._shared, keep_free=True)
            searches.count() if first.budget is None else searches.within(first.budget)
            assert searches.winner is not None
            quotients = Quotients(searches.kernel(searches.winner), searches.winner.branching)
            tasks = (quotients.of(term.sentence) for term in chain([first], terms))
            first.record.add_backend("symmetric")
            if first.budget is None:
                session, before = self._shared.session, self._shared.session.memory.work
                yield from count_all(tasks, session, first.options.threads, first.kernel_memory)
                first.record.add_sizes(work=session.memory.work - before)
            else:
                yield from count_within(tasks, first.budget, first.kernel_memory)

    def count(self, job: Job) -> Exact:
        # A count that follows a short try keeps the try's kernels.
        if self._latest is None or self._latest.job.problem != job.problem:
            self._latest = Searches(job, self._shared)
        searches, count = self._latest, None
        if job.budget is not None:
            count = searches.within(job.budget)
        elif job.options.scheduler is None:  # a wrong address should show on a small count too
            count = searches.attempt()
        self._latest = None
        job.record.add_backend("symmetric")
        return self._searched_or_swept(searches.to_the_end, searches) if count is None else count

    def _searched_or_swept(
        self, search: Callable[[], Exact], searches: Searches, terms: Sum | None = None
    ) -> Exact:
        """A sweep is for a long run, and for a search that outgrows its cache."""
        session = self._shared.session
        if not searches.job.is_long:
            session.minds_thrashing = True
            try:
                return search()
            except ThrashingError:
                pass
            finally:
                session.minds_thrashing = False
            session.memory = _native.SearchMemory()
            _native.return_free_memory()
        from wfomc.backends.symmetric.sweeping import swept

        searches.job.record.add_backend("symmetric")
        count = swept(searches, terms)
        return search() if count is None else count

    def explain(self, job: Job) -> Explanation:
        yield from explain_grounding(job)
        yield "back end", "symmetric"


def _whole(job: Job) -> AnyProblem:
    """The problem without what sets it apart from the other terms of its sum."""
    problem = job.problem
    return problem.restricted(None) if isinstance(problem, Problem) else problem
