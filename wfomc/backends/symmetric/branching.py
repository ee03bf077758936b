"""Branching orders. Each is a tier for every variable, and whether to choose within a tier."""

import itertools
from typing import NamedTuple

from wfomc.grounding.decomposition import balanced, decompose
from wfomc.grounding.ground_problem import GroundProblem

# A dissection leaves out longer constraints: nothing would separate their variables.
_LONGEST_SCOPE = 12


class Branching(NamedTuple):
    tiers: list[int]
    is_dynamic: bool


def branching_rule(name: str, ground: GroundProblem) -> Branching:
    """The orders are:

    - predicates: unary predicates one after another, then the rest element by element.
    - elements: element by element, unary atoms too.
    - fewest: unary predicates, then always the element with the fewest atoms left.
    - dissection: separators first, from a balanced tree decomposition.
    """
    if name == "dissection" or len(ground.atoms) < ground.variables:
        return Branching(_dissection(ground), False)
    predicates = {predicate: i for i, predicate in enumerate(ground.sorts)}
    keys: list[tuple[object, ...]] = []
    for variable, (predicate, arguments) in enumerate(ground.atoms, 1):
        elements = sorted(zip(ground.sorts[predicate], arguments, strict=True))
        is_defined = variable > ground.variables - ground.defined
        if name == "elements":
            keys.append((is_defined, elements))
        elif len(arguments) <= 1:
            keys.append((is_defined, len(arguments), predicates[predicate], elements))
        else:
            keys.append((is_defined, 2, 0, elements if name == "predicates" else []))
    tiers = [0] * len(keys)
    order = sorted(range(len(keys)), key=keys.__getitem__)
    for previous, current in itertools.pairwise(order):
        tiers[current] = tiers[previous] + (keys[current] != keys[previous])
    return Branching(tiers, name == "fewest")


def is_sparse(ground: GroundProblem) -> bool:
    """Whether a dissection is cheap to find, and likely to have small separators."""
    edges = sum(len(scope) ** 2 // 2 for scope in ground.scopes() if len(scope) <= _LONGEST_SCOPE)
    return edges <= 30 * ground.variables


def _dissection(ground: GroundProblem) -> list[int]:
    scopes = [scope for scope in ground.scopes() if len(scope) <= _LONGEST_SCOPE]
    variables = range(1, ground.variables + 1)
    depths: dict[int, int] = {}
    level, depth = [balanced(decompose(variables, scopes))], 0
    while level:
        for bag in level:
            for variable in bag.variables:
                depths.setdefault(variable, depth)
        level, depth = [child for bag in level for child in bag.children], depth + 1
    return [depths[variable] for variable in variables]
