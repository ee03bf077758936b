"""The permutation that must fix a problem's models. Without `FixedBy`, it is the identity."""

from collections import Counter
from collections.abc import Iterable
from itertools import islice, product
from math import gcd, lcm

from wfomc.logic.problem import Problem
from wfomc.logic.restrictions import FixedBy


def cycle_type(problem: Problem, domain: str) -> tuple[int, ...] | None:
    """The lengths of the cycles of the unnamed elements. None if the domain is left alone."""
    fixed_by = problem.restriction
    return dict(fixed_by.cycles).get(domain) if isinstance(fixed_by, FixedBy) else None


def cycles(problem: Problem, domain: str) -> list[list[int]]:
    """All of them, the fixed points too."""
    moved = iter(problem.unnamed(domain))
    found = [list(islice(moved, length)) for length in cycle_type(problem, domain) or ()]
    return found + [[e] for e in sorted(set(range(problem.sizes[domain])).difference(*found))]


def images(problem: Problem, domain: str) -> dict[int, int]:
    return {c[i - 1]: element for c in cycles(problem, domain) for i, element in enumerate(c)}


def orbits_over(problem: Problem, domains: Iterable[str]) -> Counter[int]:
    """How many orbits of each length the permutation has on the tuples over these domains."""
    orbits = Counter({1: 1})
    for name in domains:
        moved = [length for length in cycle_type(problem, name) or () if length > 1]
        lengths = Counter(moved) + Counter({1: problem.sizes[name] - sum(moved)})
        orbits, before = Counter(), orbits
        for (a, first), (b, second) in product(before.items(), lengths.items()):
            orbits[lcm(a, b)] += gcd(a, b) * first * second
    return orbits
