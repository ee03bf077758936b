"""The `pairs` back end."""

from functools import partial

from wfomc import _native
from wfomc.arithmetic.exact import Exact, Rational
from wfomc.backends.pairs.plan import PairPlan, Theory
from wfomc.backends.pairs.recipes import posed, recipe_of
from wfomc.backends.pairs.refusals import refusal
from wfomc.backends.sweep.kernels import KernelCall, KernelRoute, Report, SweepingBackend
from wfomc.backends.sweep.recipe import Recipe
from wfomc.budgets import Budget
from wfomc.jobs import AnyProblem, Explanation, Fit, Job, Outlook, Prepared, Sum
from wfomc.logic.features import RELATIONAL, Feature
from wfomc.logic.problem import Problem
from wfomc.options import Options


class Pairs(SweepingBackend):
    summary = "search over matrices of pair types; universal sentences with three variables"
    takes = "sentence"
    accepts = RELATIONAL | Feature.A_PERMUTATION | Feature.A_CUT
    gains_from_sums = True
    reads = frozenset({"order", "seed"})

    def prepare(self, problem: AnyProblem, options: Options) -> Prepared:
        if not isinstance(problem, Problem):
            raise refusal("a ground file")
        posed(problem, options)
        return Matrices()


class Matrices(KernelRoute):
    """Its counts share one table, as long as they have the same types and weights."""

    out_of_room = _native.TableIsFull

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
        recipe = recipe_of(terms, divisor, job.options, budget)
        smaller = recipe.plan.smaller_sizes(job, {})
        call = KernelCall(recipe, partial(self._search, recipe), lambda: recipe, smaller)
        return self.counted(call, job, budget)

    def _search(
        self, recipe: Recipe, threads: int, most_work: int, memory: int, report: Report
    ) -> tuple[str | None, int]:
        """What it has finished when the work runs out is kept."""
        plan = recipe.plan
        assert isinstance(plan, PairPlan)
        if self._latest is None or self._latest[0] != plan.theory:
            kernel = _native.PairSearch(plan.theory.native(), _native.has_vector_path())
            self._latest = plan.theory, kernel
        coefficients = [f"{coefficient:x}" for coefficient in recipe.coefficients]
        return self._latest[1].total(plan.roots, coefficients, threads, most_work, memory, report)

    def forget(self) -> None:
        self._latest = None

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
