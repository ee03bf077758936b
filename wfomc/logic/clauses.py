"""Short conjunctive normal forms."""

from itertools import product
from math import prod

from wfomc.logic.formula import And, Atom, Equals, Formula, Iff, Not, Or, Quantifier, subformulas

_MOST_CLAUSES = 16


def clauses_of(formula: Formula, positive: bool = True) -> list[tuple[Formula, ...]] | None:
    """The conjunctive normal form, or None if it would be long. A quantifier is a literal."""
    if isinstance(formula, Atom | Equals | Quantifier):
        return [(formula if positive else Not(formula),)]
    if isinstance(formula, Not):
        return clauses_of(formula.operand, not positive)
    if isinstance(formula, Iff):
        if sum(isinstance(part, Iff) for part in subformulas(formula)) > 3:
            return None
        left, right = formula.operands
        right = right if positive else Not(right)
        return clauses_of(And((Or((Not(left), right)), Or((left, Not(right))))), True)
    parts = [clauses_of(operand, positive) for operand in formula.operands]
    known = [part for part in parts if part is not None]
    is_conjunction = isinstance(formula, And) == positive
    if (
        len(known) < len(parts)
        or (sum if is_conjunction else prod)(map(len, known)) > _MOST_CLAUSES
    ):
        return None
    if is_conjunction:
        return [clause for part in known for clause in part]
    return [tuple(dict.fromkeys(sum(choice, ()))) for choice in product(*known)]
