"""An acyclic relation that is one path through all elements, as the axiom `Successor`.

With at most one arc into each element and one out of it, an acyclic graph is a set of paths. There
is only one if the graph is connected, or if at most one element is an end. The n! paths are then
alike, so one is pinned, and `lifted` takes them as an order. The models stay the same.
"""

from dataclasses import replace

from wfomc.logic.axioms import GraphAxiom, Order, Role, Shape
from wfomc.logic.bounds import AT_MOST_ONE, EXACTLY_ONE, SOME, Bound
from wfomc.logic.formula import Exists, ForAll, truth
from wfomc.logic.problem import Problem
from wfomc.recasts.base import Conjunct, Recast, conjuncts_of, saying
from wfomc.recasts.degrees import IN, OUT, degree
from wfomc.recasts.distinct import opposite


def recast(problem: Problem) -> Recast | None:
    for axiom in problem.graph_axioms:
        if axiom.shape is Shape.ACYCLIC and (result := _as_path(problem, axiom)) is not None:
            return Recast(f"{axiom.predicate} as a successor relation", result, is_better=False)
    return None


def _as_path(problem: Problem, acyclic: GraphAxiom) -> Problem | None:
    name, domain, parts = acyclic.predicate, acyclic.domain, conjuncts_of(problem)
    few = [[p for p in parts if degree(p, name, way) == AT_MOST_ONE] for way in (OUT, IN)]
    connected = GraphAxiom(domain, name, Shape.COMPONENTS, EXACTLY_ONE)
    ends = {part: bound for part in parts if (bound := _number_of_ends(part, name)) is not None}
    ends = {part: bound for part, bound in ends.items() if bound in (AT_MOST_ONE, EXACTLY_ONE)}
    is_connected = connected in problem.axioms
    if not all(few) or not (is_connected or ends):
        return None
    said = {*few[0], *few[1], *ends}
    formulas = [part.formula for part in parts if part not in said]
    if is_connected or EXACTLY_ONE in ends.values():  # `Successor` holds in an empty domain too
        formulas.append(Exists("X", domain, truth(True)))
    others = (axiom for axiom in problem.axioms if axiom not in (acyclic, connected))
    path = Order(domain, ((name, Role(1)),), "Successor")
    return replace(saying(problem, formulas), axioms=(*others, path))


def _number_of_ends(part: Conjunct, relation: str) -> Bound | None:
    """Its bound, if the conjunct counts the elements without an arc out, or without one in."""
    if part.outer or not isinstance(count := part.matrix, Exists):
        return None
    goes_on = Conjunct((ForAll(count.variable, count.domain, count.body),), opposite(count.body))
    return count.bound if SOME in (degree(goes_on, relation, way) for way in (OUT, IN)) else None
