"""Simplifying a ground problem without changing its count.

Forced variables are removed, equivalent ones such as E(a,b) and E(b,a) are merged, and those that
occur nowhere become a factor. native/grounding/reduction.hpp does that to the formula. This module
lets the weights and the names follow.
"""

from bisect import bisect
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import TypeVar

from wfomc import _native
from wfomc.arithmetic.exact import Exact
from wfomc.grounding.clauses import Clauses
from wfomc.grounding.ground_problem import FALSE, TRUE, Constraint, GroundAtom, GroundProblem

_Ground = TypeVar("_Ground", bound=GroundProblem)
_Weights = dict[int, tuple[Exact, Exact]]


def reduce(ground: GroundProblem, probe: bool = False, keep_free: bool = False) -> GroundProblem:
    """Afterwards no clause is a unit, and without `keep_free` every variable occurs.

    With `keep_free`, forced atoms are synonyms of TRUE or FALSE. A problem without models becomes
    one with no variables and a factor of zero.
    """
    shown, kept = sorted(ground.shown or ()), ground.variables if keep_free else 0
    reduced = _native.reduce(ground.clauses.flat, ground.constraints, shown, probe, kept)
    if reduced is None:
        return GroundProblem(0, factors=((0, 1),))
    return _renumbered(ground, *reduced, keep_free)


def compact(ground: _Ground) -> _Ground:
    """Only drops the variables that occur nowhere, and everything if a clause is empty."""
    if ground.clauses.has_empty:
        return type(ground)(0, factors=((0, 1),))
    unnamed = replace(ground, atoms=(), synonyms=())
    return _renumbered(unnamed, *_native.compact(ground.clauses.flat, ground.constraints))


def collected(constraints: Sequence[Constraint]) -> tuple[Clauses, list[Constraint]]:
    """Only drops repeats, and makes clauses of the constraints that come down to a few."""
    clauses, rest = _native.collect(constraints)
    return Clauses(clauses), rest


@lru_cache(maxsize=1024)
def merged_weights(first: tuple[Exact, Exact], second: tuple[Exact, Exact]) -> tuple[Exact, Exact]:
    return first[0] * second[0], first[1] * second[1]


def _renumbered(
    ground: _Ground,
    clauses: _native.FlatClauses,
    constraints: Sequence[Constraint],
    kept: Sequence[int],
    gone: Mapping[int, int],
    keep_free: bool = False,
) -> _Ground:
    """`kept` has the old number of each new variable, and `gone` what has replaced some others."""
    number = dict(zip(kept, range(1, len(kept) + 1), strict=True))
    weights, factors = _weights_and_factors(ground, number, gone)
    shown = ground.shown and frozenset(number[v] for v in ground.shown if v in number)
    return replace(
        ground,
        variables=len(kept),
        clauses=Clauses(clauses),
        constraints=constraints,
        weights=weights,
        factors=(*ground.factors, *factors),
        shown=shown,
        defined=len(kept) - bisect(kept, ground.variables - ground.defined),
        atoms=[ground.atoms[v - 1] for v in kept[: bisect(kept, len(ground.atoms))]],
        synonyms=_synonyms(ground, number | {TRUE: TRUE} if keep_free else number, gone),
    )


def _weights_and_factors(
    ground: GroundProblem, number: Mapping[int, int], gone: Mapping[int, int]
) -> tuple[_Weights, list[tuple[Exact, int]]]:
    """The weights of the variables that stay, and the factors that all the others leave."""
    factors: Counter[Exact] = Counter()
    weights: _Weights = {}
    for variable, pair in ground.weights.items():
        target = gone.get(variable, variable)
        if target in (TRUE, FALSE):
            factors[pair[target == FALSE]] += 1
        else:
            oriented = pair if target > 0 else (pair[1], pair[0])
            weights[abs(target)] = merged_weights(weights.get(abs(target), (1, 1)), oriented)
    if ground.shown is None:
        free = ground.variables - len(number) - len(gone)
    else:
        free = sum(v not in number and v not in gone for v in ground.shown)
    for (true, false), times in Counter(w for v, w in weights.items() if v not in number).items():
        factors[true + false] += times
        free -= times
    factors[2] += free
    return (
        {number[v]: pair for v, pair in weights.items() if v in number},
        [(base, exponent) for base, exponent in factors.items() if base != 1 and exponent],
    )


def _synonyms(
    ground: GroundProblem, number: Mapping[int, int], gone: Mapping[int, int]
) -> list[tuple[int, GroundAtom]]:
    """The earlier synonyms and the atoms that are gone, as far as their literals have a number."""
    atoms = ground.atoms
    names = [
        (gone.get(literal, literal) if literal > 0 else -gone.get(-literal, -literal), atom)
        for literal, atom in ground.synonyms
    ]
    names += [(target, atoms[v - 1]) for v, target in gone.items() if v <= len(atoms)]
    return [
        (number[literal] if literal > 0 else -number[-literal], atom)
        for literal, atom in names
        if abs(literal) in number
    ]
