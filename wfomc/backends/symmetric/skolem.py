"""Skolemisation with negative weights (Van den Broeck, Meert and Darwiche 2014).

A conjunct "for all x, φ(x)" becomes "for all x, S(x) or not φ(x)", where S weighs 1 if true and -1
if false. Where φ fails, the two values of S cancel. If φ is existential, its negation is universal:
after a decision on each S(x), the long clauses that would join all of x's atoms are gone.
"""

from collections.abc import Iterator
from dataclasses import replace

from wfomc.logic.condition import AT_LEAST_ONE
from wfomc.logic.formula import (
    And,
    Atom,
    Exists,
    ForAll,
    Formula,
    Not,
    Or,
    conjunction,
    for_all,
    free_variables,
)
from wfomc.logic.problem import INTERNAL, Problem


def skolemised(problem: Problem) -> Problem | None:
    """A problem with the same count, or None if no conjunct is existential."""
    formulas = []
    arities: dict[str, int] = {}
    for variables, formula in _conjuncts(problem.sentence, ()):
        free = sorted(free_variables(formula))
        # Over an empty domain, an unused quantifier would leave S unconstrained.
        if _is_existential(formula, True) and (free or not variables):
            name = f"{INTERNAL}skolem{len(arities)}"
            arities[name] = len(free)
            formula = Or((Atom(name, tuple(free)), Not(formula)))
        formulas.append(for_all(variables, formula))
    if not arities:
        return None
    # First in the signature, so that the search decides them first.
    signature = (*arities.items(), *problem.signature)
    changed = replace(problem, sentence=conjunction(formulas), signature=signature)
    return changed.with_weights(dict.fromkeys(arities, (1, -1)))


def _conjuncts(
    formula: Formula, variables: tuple[str, ...]
) -> Iterator[tuple[tuple[str, ...], Formula]]:
    if isinstance(formula, And):
        for operand in formula.operands:
            yield from _conjuncts(operand, variables)
    elif isinstance(formula, ForAll):
        yield from _conjuncts(formula.body, (*variables, formula.variable))
    else:
        yield variables, formula


def _is_existential(formula: Formula, positive: bool) -> bool:
    """Whether it is a disjunction, one of whose members is an existential quantifier."""
    if isinstance(formula, Not):
        return _is_existential(formula.operand, not positive)
    if isinstance(formula, Or if positive else And):
        return any(_is_existential(operand, positive) for operand in formula.operands)
    if isinstance(formula, Exists):
        return positive and formula.condition == AT_LEAST_ONE
    return isinstance(formula, ForAll) and not positive
