"""The `layers` back end."""

from fractions import Fraction
from typing import NamedTuple

from wfomc import _native
from wfomc.arithmetic.exact import Exact
from wfomc.backends.base import explain_grounding
from wfomc.backends.layers.orders import Order, narrowest_order
from wfomc.backends.layers.plan import StepsPlan
from wfomc.backends.sweep.kernels import BRIEF, KernelCall, KernelRoute, SweepingBackend
from wfomc.backends.sweep.recipe import Recipe
from wfomc.backends.weighing import Weighing
from wfomc.budgets import Budget
from wfomc.errors import UnsupportedError
from wfomc.grounding.ground_problem import GroundProblem
from wfomc.grounding.reduction import reduce
from wfomc.jobs import AnyProblem, Explanation, Fit, Job, Outlook, Prepared
from wfomc.options import OF_GROUNDING, Options

_LARGEST_SUM = 1 << 61  # that a counter is safe for
_WORK_TO_START, _WORK_PER_VARIABLE, _WORK_PER_LITERAL = 40_000, 400, 25
# Up to the first width the states fit a few gigabytes. But most formulas stay far below
# their widths: twelve queens have 132, and 2^17 states.
_NARROW, _LIKELY, _WORTH_A_TRY = 26, 60, 200


class Layers(SweepingBackend):
    summary = "a transfer matrix, one variable at a time; for boards, numbers and narrow formulas"
    reads = OF_GROUNDING

    def prepare(self, problem: AnyProblem, options: Options) -> Prepared:
        if isinstance(problem, GroundProblem) and problem.shown is not None:
            raise _refusal("projected models")
        return Transfer()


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


class Transfer(KernelRoute):
    """A count goes on from a layer of the one before it, as far as their steps are the same."""

    out_of_room = MemoryError

    def __init__(self) -> None:
        self._runner = _native.LayerRunner()
        self._latest: tuple[AnyProblem, _Planned] | None = None

    def _plan(self, job: Job, budget: Budget) -> _Planned:
        """The outlook for a problem, and all tries of it, share the plan."""
        if self._latest is None or self._latest[0] != job.problem:
            self._latest = job.problem, _planned(job, budget)
        return self._latest[1]

    def count(self, job: Job, budget: Budget) -> Exact:
        kernel, _, recipe = self._plan(job, budget)
        call = KernelCall(
            recipe,
            lambda *limits: self._runner.total(kernel, *limits),
            lambda: recipe._replace(plan=StepsPlan(kernel.steps())),
            recipe.plan.smaller_sizes(job, {}),
        )
        return self.counted(call, job, budget)

    def attempt(self, call: KernelCall, job: Job, budget: Budget) -> Exact | None:
        """Even a brief count can outgrow a small memory."""
        return self.within_memory(call, job, budget, BRIEF)

    def forget(self) -> None:
        self._runner = _native.LayerRunner()

    def outlook(self, job: Job, budget: Budget) -> Outlook:
        name, _, width = self._plan(job, budget).order
        fits = ((_NARROW, Fit.SURE), (_LIKELY, Fit.GOOD), (_WORTH_A_TRY, Fit.UNKNOWN))
        fit = next((fit for most, fit in fits if width <= most), Fit.HOPELESS)
        why = f"with {name}, a layer has at most 2^{width:.0f} states"
        return Outlook(fit, why, line_width=width)

    def explain(self, job: Job) -> Explanation:
        yield from explain_grounding(job)
        yield "back end", "layers"
