"""From a ground problem to the kernel's plan."""

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from wfomc import _native
from wfomc.backends.layers.orders import Order
from wfomc.backends.layers.plan import StepsPlan
from wfomc.backends.sweep.recipe import Recipe
from wfomc.backends.weighing import Weighing
from wfomc.budgets import Budget
from wfomc.errors import UnsupportedError
from wfomc.grounding.ground_problem import GroundProblem
from wfomc.grounding.reduction import reduce

_LARGEST_SUM = 1 << 61  # that a counter is safe for
_WORK_TO_START, _WORK_PER_VARIABLE, _WORK_PER_LITERAL = 40_000, 400, 25


def refusal(cause: str) -> UnsupportedError:
    message = f"the layers back end cannot count {cause}; use --backend add"
    return UnsupportedError.because_of(cause, message)


class Planned(NamedTuple):
    kernel: _native.LayerPlan
    order: Order
    recipe: Recipe  # without its steps, which only a sweep needs all at once
    ground: GroundProblem  # reduced


def planned(
    ground: GroundProblem,
    choose_order: Callable[[GroundProblem, _native.LayerFormula], Order],
    budget: Budget,
    keep_free: bool = False,
) -> Planned:
    """The order is chosen for the reduced problem. `reduce` explains `keep_free`."""
    literals = sum(length * times for length, times in ground.clauses.lengths.items())
    literals += sum(len(constraint.literals) for constraint in ground.constraints)
    work = _WORK_PER_VARIABLE * ground.variables + _WORK_PER_LITERAL * literals
    budget.announce(_WORK_TO_START + work)
    ground = reduce(ground, keep_free=keep_free)
    if any(constraint.total >= _LARGEST_SUM for constraint in ground.constraints):
        raise refusal("a constraint with coefficients of 19 digits or more")
    weighing = Weighing(ground)
    if (packing := weighing.packing(0)) is None:
        raise refusal("with weights that make the count this long, or with probes")
    formula = _native.LayerFormula(ground.variables, ground.clauses.flat, ground.constraints)
    order = choose_order(ground, formula)
    inputs = [f"{packing.packed(weight):x}" for weight in weighing.inputs.values]
    kernel = _native.LayerPlan(formula, order.variables, inputs, [r[:2] for r in weighing.rows()])
    factors = [*ground.factors, (ground.orders, 1), (Fraction(1, weighing.denominator), 1)]
    return Planned(kernel, order, Recipe(StepsPlan(b""), [1], packing, factors, []), ground)
