"""Warnings where the documented reading of an input is probably not the one that was meant.

None changes a count. Each gives the place and the cure. Where the reading is meant after all, there
is a way to write the input that draws no warning.
"""

from wfomc.formats.context import Context
from wfomc.formats.first_order.slips.evidence import check_closed_weights, check_consistency
from wfomc.formats.first_order.slips.isomorphisms import check_isomorphisms
from wfomc.formats.first_order.slips.numbers import check_orders_of_ranges
from wfomc.formats.first_order.slips.symbols import check_plus, check_quantifiers
from wfomc.logic.problem import Problem


def check_problem(problem: Problem, context: Context) -> None:
    """The checks that need the whole problem, and so are the same for every dialect."""
    if not problem.origin or problem.origin.format not in ("mace4", "tptp"):
        check_quantifiers(problem.sentence, problem, context)
        check_plus(problem, context)  # whoever writes for a prover knows that it is any function
    check_orders_of_ranges(problem, context)
    check_consistency(problem, context)
    check_closed_weights(problem, context)
    if context.options.unlabelled:
        check_isomorphisms(problem, context)
