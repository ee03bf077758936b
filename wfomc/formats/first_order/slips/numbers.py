"""Warnings about words that mean something else on numbers than they seem to."""

import re

from lark import Token

from wfomc.formats.context import Context
from wfomc.formats.first_order.syntax import place_of
from wfomc.logic.axioms import built_in_role
from wfomc.logic.formula import Atom, subformulas
from wfomc.logic.problem import Problem


def is_in_parentheses(sign: Token, operator: Token, context: Context) -> bool:
    """Whether the right side of a comparison is. The parse tree does not tell."""
    start, end = (place_of(context.source, token) for token in (sign, operator))
    if (start.source, start.use) != (end.source, end.use):  # it is a definition's whole body
        return True
    return "(" in re.sub("#.*", "", start.source.text[start.offset : end.offset])


def check_remainder(remainder: Token, operator: Token, context: Context) -> None:
    """`T = 0 mod n` looks like the congruence that `T = 0 mod 2` is."""
    context.warn(
        f"only two numerals make a congruence, so this is the remainder of {remainder}; write "
        f"'T mod m = {remainder}' for a congruence, or put this side in parentheses",
        place_of(context.source, operator),
    )


def check_orders_of_ranges(problem: Problem, context: Context) -> None:
    """The built-in order is any order, also where the elements are numbers."""
    order = next((o for o in problem.orders if not o.keyword), None)
    is_stated = any(a.keyword == "Linear" and "LEQ" in a.predicates for a in problem.axioms)
    if order is None or is_stated or problem.domain(order.domain).ends is None:
        return
    for part in subformulas(problem.sentence):
        if isinstance(part, Atom) and built_in_role(part.predicate) and part.place:
            context.warn(
                f"{part.predicate} belongs to any of the n! orders, not to that of the numbers; "
                "write 'X <= Y' or 'Y = X+1' for those, or add the conjunct 'Linear[LEQ]'",
                part.place,
            )
            return
