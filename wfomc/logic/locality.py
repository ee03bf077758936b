"""Proving, from its form, that a sentence holds exactly when it holds in each component of a graph.

Cut the domain in two, with no arc across. A formula is evaluated with three values, knowing only
the side of each variable: an atom across the cut is false if its predicate is confined to the
components, and all else is unknown. A quantifier is local if the far side cannot affect it.
"""

from collections.abc import Iterator, Mapping, Set
from itertools import product

from wfomc.logic.formula import (
    And,
    Atom,
    Equals,
    Exists,
    ForAll,
    Formula,
    Iff,
    Not,
    Quantifier,
    children,
    free_variables,
    subformulas,
    universal_conjuncts,
)
from wfomc.logic.problem import Problem
from wfomc.logic.terms import Variable

_MOST_VARIABLES = 8
_Sides = Mapping[str, bool]


def splits_over_components(problem: Problem, graph: str) -> bool:
    """Of the sentence alone. Precondition: it has one domain, no function and no named element."""
    conjuncts = [matrix for _, matrix in universal_conjuncts(problem.sentence)]
    frees = (free_variables(part) for matrix in conjuncts for part in subformulas(matrix))
    if any(len(free) > _MOST_VARIABLES for free in frees):
        return False
    wide = {name for name, domains in problem.predicates if len(domains) != 1}
    confined = {graph}
    while more := {name for name in wide - confined if _is_confined(name, conjuncts, confined)}:
        confined |= more
    cut = _Cut(confined)
    return wide == confined and all(
        free_variables(matrix)
        and cut.is_local(matrix)
        and all(cut.value(matrix, sides) for sides in _splits(free_variables(matrix)))
        for matrix in conjuncts
    )


def _splits(variables: Set[str]) -> Iterator[_Sides]:
    """The ways to put some of the variables on each side."""
    for sides in product((False, True), repeat=len(variables)):
        if len(set(sides)) == 2:
            yield dict(zip(sorted(variables), sides, strict=True))


def _is_confined(predicate: str, conjuncts: list[Formula], confined: Set[str]) -> bool:
    """Whether every atom of it across the cut would falsify some conjunct."""
    atoms = [
        (matrix, part)
        for matrix in conjuncts
        for part in subformulas(matrix)
        if isinstance(part, Atom) and part.predicate == predicate
    ]
    for matrix, atom in atoms:
        names = [term.name for term in atom.terms if isinstance(term, Variable)]
        is_general = len(set(names)) == len(names) > 1 and set(names) == free_variables(matrix)
        cut = _Cut(confined, assumed=atom)
        if is_general and all(cut.value(matrix, sides) is False for sides in _splits(set(names))):
            return True
    return False


class _Cut:
    def __init__(self, confined: Set[str], assumed: Atom | None = None) -> None:
        """`assumed` is an atom that is taken to be true, outside all quantifiers."""
        self._confined = confined
        self._assumed = assumed

    def value(self, formula: Formula, sides: _Sides) -> bool | None:
        """None if the sides do not tell."""
        if isinstance(formula, Atom | Equals):
            if formula == self._assumed:
                return True
            is_across = len({sides[name] for name in free_variables(formula)}) == 2
            is_confined = isinstance(formula, Equals) or formula.predicate in self._confined
            return False if is_across and is_confined else None
        if isinstance(formula, Quantifier):
            inner, neutral = _Cut(self._confined), isinstance(formula, ForAll)
            bodies = (
                inner.value(formula.body, {**sides, formula.variable: s}) for s in (False, True)
            )
            if any(body is not neutral for body in bodies):
                return None
            if isinstance(formula, Exists):
                return None if formula.bound.growth else formula.bound.condition.holds(0)
            return True
        values = [self.value(part, sides) for part in children(formula)]
        if isinstance(formula, Not):
            return None if values[0] is None else not values[0]
        if isinstance(formula, Iff):
            return None if None in values else values[0] == values[1]
        decisive = not isinstance(formula, And)
        return decisive if decisive in values else None if None in values else not decisive

    def is_local(self, formula: Formula) -> bool:
        """Whether, with its free variables in one component, it depends on that one only."""
        for part in subformulas(formula):
            if isinstance(part, Quantifier):
                near = dict.fromkeys(free_variables(part), False)
                far = self.value(part.body, near | {part.variable: True})
                grows = isinstance(part, Exists) and part.bound.growth
                if not near or grows or far is not isinstance(part, ForAll):
                    return False
        return True
