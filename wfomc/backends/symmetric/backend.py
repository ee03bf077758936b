"""The `symmetric` back end."""

from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from functools import partial
from itertools import chain, groupby, tee

from wfomc import _native, notices
from wfomc.arithmetic.exact import Exact, product
from wfomc.backends.base import Backend, explain_grounding
from wfomc.backends.sweep.forecast import Forecast
from wfomc.backends.symmetric.branching import is_sparse
from wfomc.backends.symmetric.kernel import Kernel, Session
from wfomc.backends.symmetric.measuring import smaller_sizes
from wfomc.backends.symmetric.pool import ThrashingError, count_all, count_briefly, count_watched
from wfomc.backends.symmetric.quotients import Quotients
from wfomc.backends.symmetric.skolem import is_a_query
from wfomc.backends.symmetric.strategy import BY_GRAPH, Strategy, strategies
from wfomc.budgets import Budget
from wfomc.jobs import AnyProblem, Explanation, Fit, Job, Outlook, Prepared, Sum
from wfomc.logic.problem import Problem
from wfomc.options import OF_GROUNDING, OF_SEARCH, Options
from wfomc.rewrites.pipeline import rewritten

# The work of making a kernel of a grounding.
_WORK_TO_START, _WORK_PER_VARIABLE, _WORK_PER_DISSECTED_CLAUSE = 40_000, 300, 2000


class Symmetric(Backend):
    summary = "search that caches components up to renaming of the domain; any sentence"
    can_project = True
    gains_from_sums = True
    needs_isolation = False
    keeps_to_budgets = True
    reads = OF_GROUNDING | OF_SEARCH

    def __init__(self, strategy: Strategy | None = None) -> None:
        self._strategy, self.strategy = strategy, str(strategy or "")

    def variants(self, problem: AnyProblem) -> list[Backend]:
        """Named elements cost a sum over components a mark each, and clauses nothing."""
        is_rooted = isinstance(problem, Problem) and problem.named and problem.graph_axioms
        is_summed = is_rooted and rewritten(problem, self) != rewritten(problem, _OnClauses())
        return [_OnClauses()] if is_summed else []

    def strategies(self, problem: AnyProblem, options: Options) -> list[Backend]:
        return [type(self)(strategy) for strategy in strategies(problem, options)]

    def prepare(self, problem: AnyProblem, options: Options) -> Prepared:
        return Searcher(self._strategy or strategies(problem, options)[0])

    def has_begun(self, job: Job) -> bool:
        from wfomc.backends.sweep.resuming import has_begun

        return has_begun(job, self)


class _OnClauses(Symmetric):
    """It is also the route on which a checkpoint of format 1 has counted such a problem."""

    variant = "the axioms as clauses"
    gains_from_sums = False


class Searcher(Prepared):
    """All its counts share one cache."""

    def __init__(self, strategy: Strategy) -> None:
        self._strategy = strategy
        self._session = Session()
        self._unfinished: tuple[AnyProblem, bool, Kernel] | None = None

    def count(self, job: Job, budget: Budget) -> Exact:
        job.record.add_backend("symmetric")
        count = None
        if job.options.scheduler is None:  # a wrong address should show on a small count too
            count = self.attempt(job, budget)
        if count is None:
            count = self._searched_or_swept(partial(self._search, job, budget), job, budget)
        self._unfinished = None
        return count

    def attempt(self, job: Job, budget: Budget) -> Exact | None:
        """Most counts end at once, before a thread to watch them or a sweep would pay."""
        kernel = self._kernel(job, budget)
        return count_briefly((kernel, kernel.rule(self._strategy.branching)), job, budget)

    def _search(self, job: Job, budget: Budget) -> Exact:
        kernel = self._kernel(job, budget)
        forecast = Forecast(smaller_sizes(job, self._strategy).expected_work)

        def report(steps: int) -> None:
            if not budget.is_limited:
                forecast.report(f"{steps / 1e6:,.0f} million steps", steps)

        return count_watched((kernel, kernel.rule(self._strategy.branching)), job, budget, report)

    def total(self, terms: Sum, budget: Budget) -> Exact:
        """A sweep counts the terms of a sum all in one."""
        first, _ = next(iter(terms.each()))
        if first.unrestricted == first.problem:
            return super().total(terms, budget)
        search = partial(super().total if budget.is_limited else self._search_sum, terms, budget)
        return self._searched_or_swept(search, first.about(first.unrestricted), budget, terms)

    def _search_sum(self, terms: Sum, budget: Budget) -> Exact:
        """The terms differ too much for their number to tell the time left, so it is forecast."""
        forecast = Forecast(smaller_sizes(terms.whole, self._strategy, is_a_sum=True).expected_work)
        total: Exact = 0
        done = 0

        def report(spent: int, _: int) -> None:
            forecast.report(f"{done:,} of {terms.number:,} {terms.what}", spent - watched.announced)

        watched = Budget(within=budget, watch=report)
        pairs, again = tee(terms.each())
        counts = self.count_each((job for job, _ in again), watched)
        notices.progress_of(0, terms.number, terms.what)
        for done, ((_, coefficient), count) in enumerate(zip(pairs, counts, strict=True), 1):
            total = total + product([count, coefficient])
            notices.progress_of(done, terms.number, terms.what + forecast.words)
        return product([total, Fraction(1, terms.divisor)])

    def count_each(self, jobs: Iterable[Job], budget: Budget) -> Iterator[Exact]:
        """The terms of a sum are quotients of one grounding, and are searched side by side."""
        for whole, group in groupby(jobs, lambda job: job.unrestricted):
            first = next(terms := iter(group))
            if whole == first.problem:
                yield from (self.count(term, budget) for term in chain([first], terms))
                continue
            first.record.add_backend("symmetric")
            kernel = self._kernel(first.about(whole), budget, keep_free=True)
            quotients = Quotients(kernel, self._strategy.branching)
            problems = (term.sentence for term in chain([first], terms))
            yield from count_all(quotients.of_each(problems, budget), self._session, first, budget)

    def _kernel(self, job: Job, budget: Budget, keep_free: bool = False) -> Kernel:
        """A count that was stopped keeps its kernel, for when it gets another turn."""
        if self._unfinished is None or self._unfinished[:2] != (job.problem, keep_free):
            strategy, self._unfinished = self._strategy, None
            ground = job.grounded(budget, strategy.searched(job.problem))
            size = ground.variables + 10 * len(ground.constraints)
            budget.announce(_WORK_TO_START + _WORK_PER_VARIABLE * size)
            if strategy.branching in BY_GRAPH:
                budget.announce(_WORK_PER_DISSECTED_CLAUSE * len(ground.clauses))
            kernel = Kernel(ground, job.options, strategy.carries, self._session, keep_free)
            self._unfinished = job.problem, keep_free, kernel
        return self._unfinished[2]

    def _searched_or_swept(
        self, search: Callable[[], Exact], job: Job, budget: Budget, terms: Sum | None = None
    ) -> Exact:
        """A sweep is for a long run, and for a search that outgrows its cache. A try has none."""
        session = self._session
        if budget.is_limited:
            return search()
        if not job.is_long:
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

        job.record.add_backend("symmetric")
        count = swept(job, self._strategy, terms, budget)
        return search() if count is None else count

    def outlook(self, job: Job, budget: Budget) -> Outlook:
        """Without symmetry, a sparse formula is best searched by its graph."""
        strategy = self._strategy
        if job.can_shrink or not strategy.carries or strategy.skolemises != is_a_query(job.problem):
            return Outlook()
        ground = job.grounded(budget, strategy.searched(job.unrestricted))
        if ground.atoms and is_sparse(ground) != (strategy.branching in BY_GRAPH):
            return Outlook(Fit.HOPELESS if strategy.branching == "dissection" else Fit.UNKNOWN)
        return Outlook(Fit.GOOD)

    def explain(self, job: Job) -> Explanation:
        yield from explain_grounding(job)
        yield "back end", "symmetric"
