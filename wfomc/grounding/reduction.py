"""Simplifying a ground problem without changing its count.

Forced variables are removed, equivalent ones such as E(a,b) and E(b,a) are merged, and those that
occur nowhere become a factor.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import TypeVar

from wfomc.arithmetic.exact import Exact
from wfomc.grounding.gates import Gates
from wfomc.grounding.ground_problem import FALSE, TRUE, Clause, Constraint, GroundProblem
from wfomc.grounding.propagation import Propagator
from wfomc.logic.partition import Partition

_Ground = TypeVar("_Ground", bound=GroundProblem)

_PROBING_BUDGET = 300_000


def reduce(ground: GroundProblem, probe: bool = False, keep_free: bool = False) -> GroundProblem:
    """Afterwards no clause is a unit, and without `keep_free` every variable occurs.

    With `keep_free`, forced atoms are synonyms of TRUE or FALSE. A problem without models becomes
    one with no variables and a factor of zero.
    """
    clauses, constraints = _substitute(ground.clauses, ground.constraints, {})
    image: dict[int, int] = {}  # of both literals of each variable that is gone
    while True:
        found = _forced(clauses, constraints, probe)
        if found is None:
            return GroundProblem(0, factors=((0, 1),))
        probe = False
        found = found or _equivalences(clauses, ground.shown)
        if not found:
            return _renumbered(ground, clauses, constraints, image, keep_free)
        found |= {-literal: -target for literal, target in found.items()}
        image = {literal: found.get(target, target) for literal, target in image.items()} | found
        clauses, constraints = _substitute(clauses, constraints, found)


def compact(ground: _Ground) -> _Ground:
    """Only drops the variables that occur nowhere, and everything if a clause is empty."""
    if not all(ground.clauses):
        return type(ground)(0, factors=((0, 1),))
    unnamed = replace(ground, atoms=(), synonyms=())
    return _renumbered(unnamed, ground.clauses, ground.constraints, {})


def _forced(
    clauses: Sequence[Clause], constraints: Sequence[Constraint], probe: bool
) -> dict[int, int] | None:
    if not probe and not constraints and all(len(clause) > 1 for clause in clauses):
        return {}
    propagator = Propagator(clauses, constraints)
    if not propagator.start():
        return None
    if probe:
        variables = {abs(literal) for clause in clauses if len(clause) == 2 for literal in clause}
        variables.update(v for constraint in constraints for v in constraint.variables())
        if not propagator.probe(sorted(variables), propagator.work + _PROBING_BUDGET):
            return None
    return dict.fromkeys(propagator.trail, TRUE)


def _equivalences(clauses: Sequence[Clause], shown: frozenset[int] | None) -> dict[int, int]:
    """Maps literals to the first equivalent one, which is a shown one if there is any."""
    pairs = {clause for clause in clauses if len(clause) == 2}
    classes = Partition()
    members: set[int] = set()
    for a, b in pairs:
        if (-b, -a) in pairs:
            classes.join((a, -b))
            classes.join((-a, b))
            members.update((abs(a), abs(b)))
    leaders: dict[object, int] = {}
    found = {}
    for variable in sorted(members, key=lambda v: (shown is not None and v not in shown, v)):
        leader = leaders.setdefault(classes.find(variable), variable)
        leaders.setdefault(classes.find(-variable), -leader)
        if leader != variable:
            found[variable] = leader
    return found


def _substitute(
    clauses: Sequence[Clause], constraints: Sequence[Constraint], image: dict[int, int]
) -> tuple[list[Clause], list[Constraint]]:
    result = Gates([])
    untouched = image.keys().isdisjoint
    for clause in clauses:
        if untouched(clause):
            result.clauses[clause] = None
        else:
            result.add_clause([image.get(literal, literal) for literal in clause])
    for constraint in constraints:
        if not untouched(constraint.variables()):
            constraint = Constraint.linear(
                [(c, image.get(literal, literal)) for c, literal in constraint.terms()],
                constraint.condition,
                image.get(constraint.tie, constraint.tie),
                constraint.is_global,
            )
        result.add(constraint)
    return list(result.clauses), list(result.constraints)


@lru_cache(maxsize=1024)
def merged_weights(first: tuple[Exact, Exact], second: tuple[Exact, Exact]) -> tuple[Exact, Exact]:
    return first[0] * second[0], first[1] * second[1]


def _renumbered(
    ground: _Ground,
    clauses: Sequence[Clause],
    constraints: Sequence[Constraint],
    image: dict[int, int],
    keep_free: bool = False,
) -> _Ground:
    """Keeps the order of the variables, and so of the literals in clauses and constraints."""
    occurring = {abs(literal) for clause in clauses for literal in clause}
    occurring.update(v for constraint in constraints for v in constraint.variables())
    if keep_free:
        occurring.update(v for v in range(1, ground.variables + 1) if v not in image)
    number = {old: new for new, old in enumerate(sorted(occurring), 1)}
    number |= {-old: -new for old, new in number.items()}

    factors: Counter[Exact] = Counter()
    weights: dict[int, tuple[Exact, Exact]] = {}
    for variable, pair in ground.weights.items():
        target = image.get(variable, variable)
        if target in (TRUE, FALSE):
            factors[pair[target == FALSE]] += 1
        else:
            oriented = pair if target > 0 else (pair[1], pair[0])
            weights[abs(target)] = merged_weights(weights.get(abs(target), (1, 1)), oriented)
    if ground.shown is None:
        free = ground.variables - len(occurring) - len(image) // 2
    else:
        free = sum(v not in occurring and v not in image for v in ground.shown)
    for (true, false), times in Counter(w for v, w in weights.items() if v not in number).items():
        factors[true + false] += times
        free -= times
    factors[2] += free

    names = [
        *ground.synonyms,
        *((v, ground.atoms[v - 1]) for v in image if 0 < v <= len(ground.atoms)),
    ]
    targets = ((image.get(literal, literal), atom) for literal, atom in names)
    kept = number | ({TRUE: TRUE, FALSE: FALSE} if keep_free else {})
    return replace(
        ground,
        variables=len(occurring),
        clauses=[tuple([number[literal] for literal in clause]) for clause in clauses],
        constraints=[
            c._replace(
                literals=tuple([number[lit] for lit in c.literals]), tie=number.get(c.tie, TRUE)
            )
            for c in constraints
        ],
        weights={number[v]: pair for v, pair in weights.items() if v in number},
        factors=(*ground.factors, *((w, k) for w, k in factors.items() if w != 1 and k)),
        shown=None
        if ground.shown is None
        else frozenset(number[v] for v in ground.shown & occurring),
        defined=sum(v > ground.variables - ground.defined for v in occurring),
        atoms=[ground.atoms[v - 1] for v in sorted(occurring) if v <= len(ground.atoms)],
        synonyms=[(kept[literal], atom) for literal, atom in targets if literal in kept],
    )
