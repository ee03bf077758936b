"""A relation that the sentence makes a total order, as the axiom `Linear`.

Transitivity takes three variables, and hides that all n! orders are alike. As an axiom, one order
is pinned and stands for all, and `lifted` takes the rest of the sentence if it has two variables.

A reflexive order is the axiom's own predicate. A strict one, or one whose loops the sentence leaves
open, determines a reflexive one and is determined by it but for those loops. So the count is kept.
"""

from dataclasses import replace

from wfomc.logic.axioms import Order, Role, Shape
from wfomc.logic.formula import And, Atom, Equals, Formula, Iff, Not, Or, for_all, variables_in
from wfomc.logic.problem import Problem
from wfomc.logic.signature import Predicate
from wfomc.logic.terms import variables
from wfomc.recasts.base import Recast, conjuncts_of, saying
from wfomc.recasts.definitions import defined_as
from wfomc.recasts.small_models import (
    Relation,
    allow_only,
    holds_in_all,
    loops_in,
    rank,
    relations_of,
    total_orders,
)

_REFLEXIVE, _STRICT = frozenset([True]), frozenset([False])


def recast(problem: Problem) -> Recast | None:
    if len(variables_in(problem.sentence)) < 3 and not problem.graph_axioms:
        return None
    names, result = [], problem
    for relation in relations_of(problem):
        if (ordered := _as_order(result, relation)) is not None:
            result = ordered
            names.append(relation.name)
    if not names:
        return None
    # The sums for graph axioms take no ordered domain.
    description = ", and ".join(f"{name} as a linear order" for name in names)
    return Recast(description, result, is_better=not result.graph_axioms)


def _as_order(problem: Problem, relation: Relation) -> Problem | None:
    name, domain = relation
    parts = [part.formula for part in conjuncts_of(problem)]
    own = [part for part in parts if relation.is_bounded_by(part)]
    roles = [role for order in problem.orders for other, role in order.roles if other == name]
    if roles:  # the sentence may spell out again what the axiom says
        wide = (part for part in own if rank(part) > 2 and Role() in roles)
        said = [part for part in wide if holds_in_all(part, total_orders, _REFLEXIVE)]
        return saying(problem, (part for part in parts if part not in said)) if said else None

    acyclic = [a for a in problem.graph_axioms if (a.predicate, a.shape) == (name, Shape.ACYCLIC)]
    premises = own + [_no_short_cycle(relation) for _ in acyclic]
    if not (loops := loops_in(premises)) or not allow_only(premises, total_orders, loops):
        return None
    said = [part for part in own if holds_in_all(part, total_orders, loops)]
    rest = saying(problem, (part for part in parts if part not in said))
    if loops == _REFLEXIVE:
        return rest.with_axiom(Order(domain, ((name, Role()),), "Linear"))

    order = problem.name_supply().fresh(f"order of {name}")
    rest = replace(
        rest.extended([], [Predicate(order, (domain, domain))]),
        axioms=(
            *(axiom for axiom in problem.axioms if axiom not in acyclic),
            Order(domain, ((order, Role()),), "Linear"),
        ),
    )
    before = Not(Atom(order, variables("YX")))
    if loops == _STRICT:
        return defined_as(rest, name, "XY", before)
    agrees = Or((Equals(variables("XY")), Iff((Atom(name, variables("XY")), before))))
    return rest.extended([for_all(dict.fromkeys("XY", domain), agrees)])


def _no_short_cycle(relation: Relation) -> Formula:
    """What `Acyclic` says of up to three elements."""
    xy, yx, yz, zx = (Atom(relation.name, variables(pair)) for pair in ("XY", "YX", "YZ", "ZX"))
    cycle = Or((And((xy, yx)), And((xy, yz, zx))))
    return for_all(dict.fromkeys("XYZ", relation.domain), Not(cycle))
