"""Branching orders. Each is a tier for every variable, and whether to choose within a tier."""

import itertools
from enum import IntEnum
from math import exp
from typing import NamedTuple

from wfomc.grounding.decomposition import Bag, balanced, centred, decompose
from wfomc.grounding.ground_problem import GroundProblem
from wfomc.logic.problem import Problem

# A dissection leaves out longer constraints: nothing would separate their variables.
_LONGEST_SCOPE = 12
# Of the separators, in Korhonen and Järvisalo's formula.
_PULL = 20
_HIDDEN = 2**32 - 1
# The rules that suit any problem whose variables are atoms.
BY_ATOMS = ("fewest", "predicates", "elements")


class Rule(IntEnum):
    LOWEST = 0
    FEWEST = 1
    CONFLICTS = 2
    BUSIEST = 3


_RULES_WITHIN_A_TIER = {"fewest": Rule.FEWEST, "busiest": Rule.BUSIEST}


class Branching(NamedTuple):
    """`Branching` in native/symmetric/branching.hpp explains it."""

    tiers: list[int]
    rule: Rule = Rule.LOWEST
    pull: float = 0

    @property
    def needs_solver(self) -> bool:
        return self.rule is Rule.CONFLICTS or _HIDDEN in self.tiers


def branchings(problem: Problem) -> tuple[str, ...]:
    """The rules that are worth racing on a sentence, the likeliest first."""
    if not problem.orders:
        return BY_ATOMS
    # Without unary predicates, "predicates" is the same order as "elements".
    has_unary = any(len(domains) <= 1 for domains in problem.signature.values())
    return ("busiest", "fewest", "rows", "elements", *["predicates"] * has_unary)


def branching_rule(name: str, ground: GroundProblem) -> Branching:
    """The orders are:

    - predicates: unary predicates one after another, then the rest element by element.
    - elements: element by element, unary atoms too.
    - fewest: unary predicates, then always the element with the fewest atoms left.
    - busiest: the same, but it prefers the elements and atoms that are in the most constraints.
    - rows: by the first argument, then by the second, and so on: a board row by row.
    - dissection: separators first, from a balanced tree decomposition.
    - conflicts: what is in many clauses and conflicts, drawn to separators if those are small.
    """
    if name == "conflicts":
        branching = _by_conflicts(ground)
    elif name == "dissection" or len(ground.atoms) < ground.variables:
        branching = Branching(_depths(balanced(_decomposition(ground)), ground))
    else:
        branching = _by_atoms(name, ground)
    if ground.shown is None:
        return branching
    tiers = [tier if v in ground.shown else _HIDDEN for v, tier in enumerate(branching.tiers, 1)]
    return branching._replace(tiers=tiers)


def _by_conflicts(ground: GroundProblem) -> Branching:
    if not ground.variables or not is_sparse(ground):
        return Branching([0] * ground.variables, Rule.CONFLICTS)
    root = _decomposition(ground)
    tiers = _depths(centred(root), ground)
    pull = _PULL * exp(min(ground.variables / max(root.width, 1), 20)) / ground.variables
    return Branching(tiers, Rule.CONFLICTS, pull / max(1, *tiers))


def _by_atoms(name: str, ground: GroundProblem) -> Branching:
    predicates = {predicate: i for i, predicate in enumerate(ground.sorts)}
    keys: list[tuple[object, ...]] = []
    for variable, (predicate, arguments) in enumerate(ground.atoms, 1):
        elements = sorted(zip(ground.sorts[predicate], arguments, strict=True))
        is_defined = variable > ground.variables - ground.defined
        if name == "rows":
            keys.append((is_defined, arguments))
        elif name == "elements":
            keys.append((is_defined, elements))
        elif len(arguments) <= 1:
            keys.append((is_defined, len(arguments), predicates[predicate], elements))
        else:
            keys.append((is_defined, 2, 0, elements if name == "predicates" else []))
    tiers = [0] * len(keys)
    order = sorted(range(len(keys)), key=keys.__getitem__)
    for previous, current in itertools.pairwise(order):
        tiers[current] = tiers[previous] + (keys[current] != keys[previous])
    return Branching(tiers, _RULES_WITHIN_A_TIER.get(name, Rule.LOWEST))


def is_sparse(ground: GroundProblem) -> bool:
    """Whether a dissection is cheap to find, and likely to have small separators."""
    lengths = [
        *ground.clauses.lengths.items(),
        *((len(c.variables()), 1) for c in ground.constraints),
    ]
    edges = sum(length**2 // 2 * times for length, times in lengths if length <= _LONGEST_SCOPE)
    return edges <= 30 * ground.variables


def _decomposition(ground: GroundProblem) -> Bag:
    scopes = [scope for scope in ground.scopes() if len(scope) <= _LONGEST_SCOPE]
    return decompose(range(1, ground.variables + 1), scopes)


def _depths(root: Bag, ground: GroundProblem) -> list[int]:
    """Of each variable's highest bag."""
    depths: dict[int, int] = {}
    level, depth = [root], 0
    while level:
        for bag in level:
            for variable in bag.variables:
                depths.setdefault(variable, depth)
        level, depth = [child for bag in level for child in bag.children], depth + 1
    return [depths[variable] for variable in range(1, ground.variables + 1)]
