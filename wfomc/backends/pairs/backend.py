"""The `pairs` back end."""

from collections.abc import Callable

from wfomc import _native
from wfomc.arithmetic.exact import Exact, Rational
from wfomc.backends.base import Backend
from wfomc.backends.pairs.plan import PairPlan, Theory
from wfomc.backends.pairs.recipes import posed, recipe_of
from wfomc.backends.pairs.refusals import refusal
from wfomc.backends.sweep.forecast import Forecast, SmallerSizes
from wfomc.backends.sweep.recipe import Recipe
from wfomc.budgets import SECOND, Budget
from wfomc.jobs import AnyProblem, Explanation, Fit, Job, Outlook, Prepared, Sum
from wfomc.logic.features import RELATIONAL, Feature
from wfomc.logic.problem import Problem
from wfomc.options import Options

_BRIEF = SECOND // 50


class Pairs(Backend):
    summary = "search over matrices of pair types; universal sentences with three variables"
    takes = "sentence"
    accepts = RELATIONAL | Feature.A_PERMUTATION | Feature.A_CUT
    gains_from_sums = True
    needs_isolation = False
    keeps_to_budgets = True
    reads = frozenset({"order", "seed"})

    def prepare(self, problem: AnyProblem, options: Options) -> Prepared:
        if not isinstance(problem, Problem):
            raise refusal("a ground file")
        posed(problem, options)
        return Matrices()

    def has_begun(self, job: Job) -> bool:
        """It can finish any sweep but one of format 1, which only `symmetric` can take over."""
        from wfomc.backends.sweep.resuming import has_begun

        assert job.checkpoint is not None
        return not any(job.checkpoint.inherited.values()) and has_begun(job, self)


class Matrices(Prepared):
    """Its counts share one table, as long as they have the same types and weights."""

    def __init__(self) -> None:
        self._latest: tuple[Theory, _native.PairSearch] | None = None

    def count(self, job: Job, budget: Budget) -> Exact:
        return self._sum(job, [(job.sentence, 1)], 1, budget)

    def total(self, terms: Sum, budget: Budget) -> Exact:
        """All terms are roots of one search."""
        listed = [(job.sentence, share) for job, share in terms.each() if share]
        return self._sum(terms.whole, listed, terms.divisor, budget) if listed else 0

    def _sum(
        self, job: Job, terms: list[tuple[Problem, Rational]], divisor: int, budget: Budget
    ) -> Exact:
        """A sweep is for a long run, and for a search that outgrows its memory. A try has none."""
        recipe = recipe_of(terms, divisor, job.options, budget)
        job.record.add_backend("pairs")
        smaller, count = recipe.plan.smaller_sizes(job, {}), None
        if budget.is_limited:
            if (count := self._search(recipe, job, budget, budget.for_a_kernel())) is None:
                raise budget.exhausted()
        elif not job.is_long:
            count = self._within_memory(recipe, job, budget, Forecast(smaller.expected_work))
        elif job.options.scheduler is None:  # a wrong address should show on a small count too
            count = self.attempt(recipe, job, budget)
        return self._swept(recipe, job, smaller, budget) if count is None else count

    def attempt(self, recipe: Recipe, job: Job, budget: Budget) -> Exact | None:
        """Most counts end before a sweep would pay."""
        return self._search(recipe, job, budget, _BRIEF)

    def _within_memory(
        self, recipe: Recipe, job: Job, budget: Budget, forecast: Forecast
    ) -> Exact | None:
        def report(work: int) -> None:
            forecast.report(f"{work / 1e6:,.0f} million steps", work)

        try:
            return self._search(recipe, job, budget, budget.for_a_kernel(), report)
        except _native.TableIsFull:
            return None

    def _search(
        self,
        recipe: Recipe,
        job: Job,
        budget: Budget,
        most_work: int,
        report: Callable[[int], None] = lambda work: None,
    ) -> Exact | None:
        """None if it takes more work. What it has finished until then is kept."""
        plan, charge = recipe.plan, budget.meter()
        assert isinstance(plan, PairPlan)
        if self._latest is None or self._latest[0] != plan.theory:
            kernel = _native.PairSearch(plan.theory.native(), _native.has_vector_path())
            self._latest = plan.theory, kernel

        def watch(work: int) -> None:
            charge(work)
            report(work)

        coefficients = [f"{coefficient:x}" for coefficient in recipe.coefficients]
        total, work = self._latest[1].total(
            plan.roots, coefficients, job.options.threads, most_work, job.kernel_memory, watch
        )
        job.record.add_sizes(work=work)
        charge(work)
        return None if total is None else recipe.count_from(int(total, 16), job.options.limits)

    def _swept(self, recipe: Recipe, job: Job, smaller: SmallerSizes, budget: Budget) -> Exact:
        from wfomc.backends.sweep.finishing import begun, resumed

        self._latest = None
        _native.return_free_memory()
        count = resumed(job, job.goal)
        return begun(job, job.goal, recipe, {}, smaller, budget) if count is None else count

    def outlook(self, job: Job, budget: Budget) -> Outlook:
        recipe_of([(job.sentence, 1)], 1, job.options, budget)
        return Outlook(Fit.GOOD)

    def explain(self, job: Job) -> Explanation:
        plan = recipe_of([(job.sentence, 1)], 1, job.options, Budget()).plan
        assert isinstance(plan, PairPlan)
        cells = sum(type_.is_a_cell for type_ in plan.theory.types)
        of_cells = f", and {cells} of elements" if cells else ""
        yield "types", f"{len(plan.theory.types) - cells} of pairs{of_cells}"
        yield "back end", "pairs"
