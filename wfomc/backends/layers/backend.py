"""The `layers` back end."""

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from wfomc import _native
from wfomc.arithmetic.exact import Exact
from wfomc.backends.base import Backend, explain_grounding
from wfomc.backends.layers.orders import Order, narrowest_order
from wfomc.backends.layers.plan import StepsPlan
from wfomc.backends.sweep.forecast import Forecast
from wfomc.backends.sweep.measuring import smaller_sizes_on
from wfomc.backends.sweep.recipe import Recipe
from wfomc.backends.weighing import Weighing
from wfomc.budgets import SECOND, Budget
from wfomc.errors import UnsupportedError
from wfomc.grounding.ground_problem import GroundProblem
from wfomc.grounding.reduction import reduce
from wfomc.jobs import AnyProblem, Explanation, Fit, Job, Outlook, Prepared
from wfomc.options import OF_GROUNDING, Options

_BRIEF = SECOND // 50
_LARGEST_SUM = 1 << 61  # that a counter is safe for
_WORK_TO_START, _WORK_PER_VARIABLE, _WORK_PER_LITERAL = 40_000, 400, 25
# Up to the first width the states fit a few gigabytes. But most formulas stay far below
# their widths: twelve queens have 132, and 2^17 states.
_NARROW, _LIKELY, _WORTH_A_TRY = 26, 60, 200


class Layers(Backend):
    summary = "a transfer matrix, one variable at a time; for boards, numbers and narrow formulas"
    needs_isolation = False
    keeps_to_budgets = True
    reads = OF_GROUNDING

    def prepare(self, problem: AnyProblem, options: Options) -> Prepared:
        if isinstance(problem, GroundProblem) and problem.shown is not None:
            raise _refusal("projected models")
        return Transfer()

    def has_begun(self, job: Job) -> bool:
        """It can finish any sweep but one of format 1, which only `symmetric` can take over."""
        from wfomc.backends.sweep.resuming import has_begun

        assert job.checkpoint is not None
        return not any(job.checkpoint.inherited.values()) and has_begun(job, self)


def _refusal(cause: str) -> UnsupportedError:
    message = f"the layers back end cannot count {cause}; use --backend add"
    return UnsupportedError.because_of(cause, message)


class _Planned(NamedTuple):
    kernel: _native.LayerPlan
    order: Order
    recipe: Recipe  # without its steps, which only a sweep needs all at once


def _planned(job: Job, budget: Budget) -> _Planned:
    ground = job.grounded(budget, job.problem)
    literals = sum(length * times for length, times in ground.clauses.lengths.items())
    literals += sum(len(constraint.literals) for constraint in ground.constraints)
    work = _WORK_PER_VARIABLE * ground.variables + _WORK_PER_LITERAL * literals
    budget.announce(_WORK_TO_START + work)
    ground = reduce(ground)
    if any(constraint.total >= _LARGEST_SUM for constraint in ground.constraints):
        raise _refusal("a constraint with coefficients of 19 digits or more")
    weighing = Weighing(ground)
    if (packing := weighing.packing(0)) is None:
        raise _refusal("with weights that make the count this long, or with probes")
    formula = _native.LayerFormula(ground.variables, ground.clauses.flat, ground.constraints)
    order = narrowest_order(ground, formula)
    inputs = [f"{packing.packed(weight):x}" for weight in weighing.inputs.values]
    kernel = _native.LayerPlan(formula, order.variables, inputs, [r[:2] for r in weighing.rows()])
    factors = [*ground.factors, (ground.orders, 1), (Fraction(1, weighing.denominator), 1)]
    return _Planned(kernel, order, Recipe(StepsPlan(b""), [1], packing, factors, []))


class Transfer(Prepared):
    """A count goes on from a layer of the one before it, as far as their steps are the same."""

    def __init__(self) -> None:
        self._runner = _native.LayerRunner()
        self._latest: tuple[AnyProblem, _Planned] | None = None

    def _plan(self, job: Job, budget: Budget) -> _Planned:
        """The outlook for a problem, and all tries of it, share the plan."""
        if self._latest is None or self._latest[0] != job.problem:
            self._latest = job.problem, _planned(job, budget)
        return self._latest[1]

    def count(self, job: Job, budget: Budget) -> Exact:
        """A sweep is for a long run, and for layers that outgrow the memory. A try has none."""
        planned, count = self._plan(job, budget), None
        job.record.add_backend("layers")
        if budget.is_limited:
            if (count := self._run(planned, job, budget, budget.for_a_kernel())) is None:
                raise budget.exhausted()
        elif not job.is_long:
            count = self._within_memory(planned, job, budget)
        elif job.options.scheduler is None:  # a wrong address should show on a small count too
            count = self.attempt(planned, job, budget)
        return self._swept(planned, job, budget) if count is None else count

    def attempt(self, planned: _Planned, job: Job, budget: Budget) -> Exact | None:
        """Most counts end before a sweep would pay."""
        return self._within_memory(planned, job, budget, _BRIEF)

    def _within_memory(
        self, planned: _Planned, job: Job, budget: Budget, most_work: int | None = None
    ) -> Exact | None:
        forecast = Forecast(smaller_sizes_on("layers", job).expected_work)

        def report(work: int) -> None:
            forecast.report(f"{work / 1e6:,.0f} million steps", work)

        try:
            return self._run(planned, job, budget, most_work or budget.for_a_kernel(), report)
        except MemoryError:
            return None

    def _run(
        self,
        planned: _Planned,
        job: Job,
        budget: Budget,
        most_work: int,
        report: Callable[[int], None] = lambda work: None,
    ) -> Exact | None:
        """None if it takes more work."""
        charge = budget.meter()

        def watch(work: int) -> None:
            charge(work)
            report(work)

        total, work = self._runner.total(
            planned.kernel, job.options.threads, most_work, job.kernel_memory, watch
        )
        job.record.add_sizes(work=work)
        charge(work)
        return (
            None if total is None else planned.recipe.count_from(int(total, 16), job.options.limits)
        )

    def _swept(self, planned: _Planned, job: Job, budget: Budget) -> Exact:
        from wfomc.backends.sweep.finishing import begun, resumed

        self._runner = _native.LayerRunner()
        _native.return_free_memory()
        if (count := resumed(job, job.goal)) is not None:
            return count
        recipe = planned.recipe._replace(plan=StepsPlan(planned.kernel.steps()))
        return begun(job, job.goal, recipe, {}, smaller_sizes_on("layers", job), budget)

    def outlook(self, job: Job, budget: Budget) -> Outlook:
        name, _, width = self._plan(job, budget).order
        fits = ((_NARROW, Fit.SURE), (_LIKELY, Fit.GOOD), (_WORTH_A_TRY, Fit.UNKNOWN))
        fit = next((fit for most, fit in fits if width <= most), Fit.HOPELESS)
        why = f"with {name}, a layer has at most 2^{width:.0f} states"
        return Outlook(fit, why, line_width=width)

    def explain(self, job: Job) -> Explanation:
        yield from explain_grounding(job)
        yield "back end", "layers"
