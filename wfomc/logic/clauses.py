"""Short conjunctive normal forms, and clauses with few variables in use at once."""

from dataclasses import replace
from itertools import product
from math import prod

from wfomc.logic.formula import (
    And,
    Atom,
    Compare,
    Equals,
    ForAll,
    Formula,
    Iff,
    Not,
    Or,
    Quantifier,
    disjunction,
    free_variables,
    subformulas,
)

_MOST_CLAUSES = 16


def clauses_of(formula: Formula, positive: bool = True) -> list[tuple[Formula, ...]] | None:
    """The conjunctive normal form, or None if it would be long. A quantifier is a literal."""
    if isinstance(formula, Atom | Equals | Compare | Quantifier):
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


def moved_in(quantifiers: list[ForAll], literals: list[Formula]) -> Formula:
    """The disjunction under the quantifiers. That with the fewest neighbours goes inmost."""
    parts = [(literal, free_variables(literal)) for literal in literals]
    waiting = quantifiers[::-1]

    def neighbours(quantifier: ForAll) -> set[str]:
        return set().union(*(free for _, free in parts if quantifier.variable in free))

    while waiting:
        inmost = min(waiting, key=lambda quantifier: len(neighbours(quantifier)))
        waiting = [quantifier for quantifier in waiting if quantifier is not inmost]
        name, around = inmost.variable, neighbours(inmost)
        body = disjunction(part for part, free in parts if name in free)
        parts = [entry for entry in parts if name not in entry[1]]
        parts.append((replace(inmost, body=body), around - {name}))
    return disjunction(part for part, _ in parts)
