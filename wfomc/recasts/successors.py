"""That nothing lies between two elements of a linear order, as that order's successor relation.

Those words take a third variable, while `lifted` knows the successor as part of the order. The new
predicate is determined by the order, so the count is kept.

One quantifier can tell of two elements only how they are ordered, and whether there is another one
before, between or after them. So the orders on up to five elements show all that it can say.
"""

from collections.abc import Mapping
from dataclasses import replace
from itertools import product

from wfomc.logic.axioms import Order, Role
from wfomc.logic.formula import (
    And,
    Atom,
    Equals,
    Formula,
    Not,
    Quantifier,
    children,
    disjunction,
    free_variables,
    variables_in,
    width,
    with_children,
)
from wfomc.logic.problem import Problem
from wfomc.logic.signature import Predicate
from wfomc.logic.terms import variables
from wfomc.recasts.base import Recast, saying
from wfomc.recasts.definitions import in_terms_of
from wfomc.recasts.small_models import Relation, where

# The order 0 < 1 < … on each of those sizes.
_CHAINS = [tuple(tuple(-(x <= y) for y in range(n)) for x in range(n)) for n in range(1, 6)]


def recast(problem: Problem) -> Recast | None:
    if not problem.orders or width(problem.sentence) < 3:
        return None
    result = problem
    for order in problem.orders:
        result = _with_successor(result, order) or result
    if result is problem:
        return None
    return Recast("neighbours in an order by its successor", result, is_better=False)


def _with_successor(problem: Problem, order: Order) -> Problem | None:
    names = {role: name for name, role in order.roles}
    if Role() not in names:
        return None
    relation = Relation(names[Role()], order.domain)
    successor = names.get(Role(1)) or problem.name_supply().fresh("successor")

    def shortened(formula: Formula, domains: Mapping[str, str]) -> Formula:
        if isinstance(formula, Quantifier):
            free = sorted(free_variables(formula))
            if [domains[name] for name in free] == [order.domain] * 2 and (
                plain := _without_quantifier(formula, free, relation, successor)
            ):
                return plain
            domains = {**domains, formula.variable: formula.domain}
        return with_children(formula, [shortened(part, domains) for part in children(formula)])

    unfolded = in_terms_of(problem, relation)
    if (sentence := shortened(unfolded.sentence, {})) == unfolded.sentence:
        return None
    result = saying(unfolded, [sentence])
    if Role(1) in names:
        return result
    richer = replace(order, roles=(*order.roles, (successor, Role(1))))
    return replace(
        result.extended([], [Predicate(successor, (order.domain, order.domain))]),
        axioms=tuple(richer if axiom == order else axiom for axiom in result.axioms),
    )


def _without_quantifier(
    formula: Quantifier, free: list[str], order: Relation, successor: str
) -> Formula | None:
    """The same by the two elements' distance: 0, 1 or more, in either direction. If that tells."""
    if variables_in(formula.body) or not order.is_all_that_is_in(formula):
        return None
    truths: dict[int, int] = {}
    for chain in _CHAINS:
        for x, y in product(range(len(chain)), repeat=2):
            truth = where(formula, chain, dict(zip(free, (x, y), strict=True)))
            if truths.setdefault(max(-2, min(y - x, 2)), truth) != truth:
                return None
    cases: dict[int, Formula] = {0: Equals(variables(free))}
    for sign in (1, -1):
        ahead = variables(free[::sign])
        cases[sign] = Atom(successor, ahead)
        cases[2 * sign] = And((Not(Atom(order.name, ahead[::-1])), Not(cases[sign])))
    return disjunction(case for distance, case in cases.items() if truths[distance])
