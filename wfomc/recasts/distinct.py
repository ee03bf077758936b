"""Variables that stand for distinct elements of one kind, as a counting quantifier.

"If F(X,Y) and F(X,Z), then Y = Z" denies that two distinct elements have the property F(X,·). So it
says "at most one", and k + 1 variables say "at most k". The textbook's "there is a Y with F(X,Y),
and every Z with F(X,Z) is Y" lists all the elements that have the property, and so says "exactly".

Both are found in clauses, since an existential formula is the opposite of one.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import combinations

from wfomc.arithmetic.condition import Condition
from wfomc.logic.bounds import SOME, Bound
from wfomc.logic.formula import (
    And,
    Equals,
    Exists,
    ForAll,
    Formula,
    Not,
    Or,
    conjunction,
    conjuncts,
    disjunction,
    free_variables,
    negation,
)
from wfomc.logic.terms import Variable, variables
from wfomc.naming import NameSupply
from wfomc.recasts.definitions import instance

# Every set of a clause's variables is tried.
_MOST_VARIABLES = 8


def opposite(formula: Formula) -> Formula:
    """Its negation, moved inwards."""
    if isinstance(formula, And | Or):
        parts = map(opposite, formula.operands)
        return disjunction(parts) if isinstance(formula, And) else conjunction(parts)
    if isinstance(formula, ForAll):
        return Exists(formula.variable, formula.domain, opposite(formula.body), SOME, formula.place)
    if isinstance(formula, Exists) and formula.bound == SOME:
        return ForAll(formula.variable, formula.domain, opposite(formula.body), formula.place)
    if isinstance(formula, Exists) and not formula.bound.growth:
        return replace(formula, bound=Bound(formula.bound.condition.negated()))
    return negation(formula)


def as_count(
    outer: tuple[ForAll, ...], literals: tuple[Formula, ...], supply: NameSupply
) -> tuple[tuple[ForAll, ...], tuple[Formula, ...]] | None:
    """The clause with a counting quantifier in the place of some of its variables, if it has such.

    Precondition: no two quantifiers in it share a variable, unless they stand side by side.
    """
    if len(outer) > _MOST_VARIABLES or not any(isinstance(f, Equals | Exists) for f in literals):
        return None
    for size in range(len(outer), 0, -1):
        for group in combinations(outer, size):
            if (counted := _counted(group, literals, supply)) is not None:
                return tuple(q for q in outer if q not in group), counted
    return None


def _counted(
    group: Sequence[ForAll], literals: tuple[Formula, ...], supply: NameSupply
) -> tuple[Formula, ...] | None:
    members, domain = variables(q.variable for q in group), group[0].domain
    rest = list(dict.fromkeys(map(sorted_sides, literals)))
    alike = [sorted_sides(Equals(pair)) for pair in combinations(members, 2)]
    if not all(equation in rest for equation in alike):
        return None
    # "Some further element has the property" turns "at least k" into "exactly k".
    further = [f for f in rest if isinstance(f, Exists) and _further(f, members) is not None][:1]
    if not alike and not further:
        return None
    rest = [literal for literal in rest if literal not in (*alike, *further)]
    it = Variable(supply.numbered())

    def said_of(member: Variable, formulas: Iterable[Formula]) -> list[Formula]:
        return [sorted_sides(instance(formula, {member: it}, supply)) for formula in formulas]

    properties = [
        said_of(member, (opposite(f) for f in rest if member.name in free_variables(f)))
        for member in members
    ]
    properties += [said_of(Variable(f.variable), _further(f, members) or ()) for f in further]
    body, names = conjunction(properties[0]), {member.name for member in members}
    if len(set(map(frozenset, properties))) > 1 or not names.isdisjoint(free_variables(body)):
        return None
    condition = Condition("!=", len(group)) if further else Condition("<=", len(group) - 1)
    count = Exists(it.name, domain, body, Bound(condition), group[0].place)
    return (*(f for f in rest if names.isdisjoint(free_variables(f))), count)


def _further(literal: Exists, members: Sequence[Variable]) -> list[Formula] | None:
    """If it asks for an element other than these, what else it asks of that one."""
    apart = [sorted_sides(Not(Equals((Variable(literal.variable), member)))) for member in members]
    parts = [sorted_sides(part) for part in conjuncts(literal.body)]
    if literal.bound != SOME or not all(part in parts for part in apart):
        return None
    return [part for part in parts if part not in apart]


def sorted_sides(literal: Formula) -> Formula:
    """An equation has its sides in a fixed order, so that it equals its mirror image."""
    if isinstance(literal, Not):
        return Not(sorted_sides(literal.operand))
    if isinstance(literal, Equals):
        return replace(literal, terms=tuple(sorted(literal.terms, key=repr)))
    return literal
