"""Counting one sentence on many small pieces of data, with one grounding and one plan.

The sentence is grounded as if the data were unknown, and the data's atoms are decided first. Each
count then only tells the kernel which values they have.
"""

from collections.abc import Collection, Sequence

from wfomc import _native
from wfomc.arithmetic.exact import Exact, product
from wfomc.backends.base import Template
from wfomc.backends.layers.orders import Order, order_after
from wfomc.backends.layers.planning import planned
from wfomc.backends.weighing import constant_factor
from wfomc.budgets import Budget
from wfomc.grounding.ground_problem import FALSE, TRUE, GroundProblem
from wfomc.jobs import Job
from wfomc.logic.problem import Data

# By symbol and by arguments. One that the sentence itself settles is TRUE or FALSE.
_Literals = dict[str, dict[tuple[int, ...], int]]


def template_of(job: Job, symbols: Collection[str], budget: Budget) -> Template | None:
    """Precondition: no order is pinned, since that takes the elements to be interchangeable."""

    def data_first(ground: GroundProblem, _: _native.LayerFormula) -> Order:
        found = _literals(ground, symbols).values()
        return order_after({abs(literal) for own in found for literal in own.values()}, ground)

    plan = planned(job.grounded(budget, job.problem), data_first, budget, keep_free=True)
    if (replay := _native.LayerReplay.of(plan.kernel, budget.for_a_kernel())) is None:
        return None
    literals, packing = _literals(plan.ground, symbols), plan.recipe.packing
    factor = constant_factor(GroundProblem(0, factors=plan.recipe.factors), job.options.limits)

    def count(data: Sequence[Data], work: int) -> Exact | None:
        assumed: set[int] = set()
        for symbol, rows in data:
            own, true = literals[symbol], set(rows)
            if not true <= own.keys():  # the grounder has left out an atom that adds no model
                return None
            assumed.update([literal if row in true else -literal for row, literal in own.items()])
        if FALSE in assumed:
            return 0
        total = replay.total([*assumed - {TRUE}], work)
        return None if total is None else product([packing.unpacked(int(total, 16)), factor])

    return count


def _literals(ground: GroundProblem, symbols: Collection[str]) -> _Literals:
    found: _Literals = {symbol: {} for symbol in symbols}
    for literal, (symbol, row) in (*enumerate(ground.atoms, 1), *ground.synonyms):
        if symbol in found:
            found[symbol][row] = literal
    return found
