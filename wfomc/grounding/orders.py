"""Linear orders: grounded in full, or pinned (Kůla 2024, 3.6; Tóth and Kuželka 2023).

While no element is named, every order has the same count as 0 < 1 < ... < n-1, so that one is
pinned and stands for all n!. Unary evidence names elements only up to their classes: the search
places the classes along the pinned order, and each placement stands for the orders within classes.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from math import factorial, prod
from typing import NamedTuple

from wfomc.logic.condition import Condition
from wfomc.logic.formula import (
    And,
    Atom,
    Equals,
    Exists,
    ForAll,
    Formula,
    Iff,
    Not,
    Or,
    exactly_one,
    for_all,
    implies,
    naming_an_element,
)
from wfomc.logic.problem import CIRCULAR_PRED, INTERNAL, LEQ, Cardinality, Problem, distance_of

# A literal of the evidence, about whichever one element it names.
_Trait = tuple[str, bool]


class Ordered(NamedTuple):
    """A problem in which no predicate has a special meaning, but `pinned` ones are fixed."""

    problem: Problem
    pinned: tuple[str, ...] = ()
    class_sizes: tuple[int, ...] = ()

    @property
    def orders(self) -> int:
        return prod(map(factorial, self.class_sizes))


def resolve_orders(problem: Problem, may_pin: bool) -> Ordered:
    """The result's count, times its `orders`, is the problem's count."""
    pinned = problem.order_predicates or problem.linear[:1]
    if not pinned:
        return Ordered(problem)
    if may_pin and _can_pin(problem, pinned):
        # Linear[PRED] is no tautology, even where PRED is pinned.
        free = [p for p in problem.linear if p not in pinned or _is_derived(p)]
        return _with_classes(problem.extended([*map(_axioms, free)], {}), pinned)
    linear = dict.fromkeys([LEQ, *problem.linear] if problem.order_predicates else problem.linear)
    definitions = [_definition(p) for p in problem.order_predicates if _is_derived(p)]
    return Ordered(
        problem.extended([*map(_axioms, linear), *definitions], dict.fromkeys(linear, 2))
    )


def pinned_size(predicate: str, n: int) -> int:
    """An upper bound on the number of true atoms."""
    return n if _is_derived(predicate) else n * (n + 1) // 2


def pinned_atoms(predicate: str, n: int) -> Iterator[tuple[int, ...]]:
    """The true atoms under the order 0 < 1 < ... < n-1."""
    if predicate == CIRCULAR_PRED:
        return ((x, (x + 1) % n) for x in range(n))
    if (distance := distance_of(predicate)) is not None:
        return ((x, x + distance) for x in range(n - distance))
    return ((x, y) for x in range(n) for y in range(x, n))


def _is_derived(predicate: str) -> bool:
    return predicate == CIRCULAR_PRED or distance_of(predicate) is not None


def _can_pin(problem: Problem, pinned: tuple[str, ...]) -> bool:
    """Whether the problem tells elements apart by their unary evidence only."""
    wide = {p for p in problem.closed if problem.arities[p] > 1}
    return (
        naming_an_element(problem.sentence) is None
        and wide.isdisjoint(pinned)
        and all(len(set(fact.elements)) <= 1 for fact in problem.evidence)
        and not any(fact.value and fact.predicate in wide for fact in problem.evidence)
    )


def _with_classes(problem: Problem, pinned: tuple[str, ...]) -> Ordered:
    """Replaces the evidence about elements by classes of set sizes."""
    traits: dict[int, set[_Trait]] = defaultdict(set)
    for fact in problem.evidence:
        if fact.elements:
            traits[fact.elements[0]].add((fact.predicate, fact.value))
    closed = [p for p in problem.closed if problem.arities[p] == 1]

    def completed(known: set[_Trait]) -> tuple[_Trait, ...]:
        return tuple(sorted(known | {(p, False) for p in closed if (p, True) not in known}))

    sizes = Counter(map(completed, traits.values()))
    sizes += Counter({completed(set()): problem.size - len(traits)})

    def description(kind: tuple[_Trait, ...]) -> Formula:
        atoms = [(Atom(p, ("X",) * problem.arities[p]), value) for p, value in kind]
        return And(tuple(atom if value else Not(atom) for atom, value in atoms))

    classes = [(f"{INTERNAL}class{i}", *entry) for i, entry in enumerate(sizes.most_common())]
    members: list[Formula] = [Atom(name, ("X",)) for name, _, _ in classes]
    rules = [implies(Atom(name, ("X",)), description(kind)) for name, kind, _ in classes]
    # The largest class gets whatever is left.
    counts = [Cardinality(((1, name),), Condition("=", size)) for name, _, size in classes[1:]]
    unnamed = replace(
        problem,
        evidence=tuple(fact for fact in problem.evidence if not fact.elements),
        closed=tuple(p for p in problem.closed if p not in closed),
        constraints=(*problem.constraints, *counts),
    ).extended(
        [ForAll("X", And((exactly_one(members), *rules)))], {name: 1 for name, _, _ in classes}
    )
    return Ordered(unnamed, pinned, tuple(sizes.values()))


def _axioms(order: str) -> Formula:
    xy, yx, yz, xz = (Atom(order, tuple(pair)) for pair in ("XY", "YX", "YZ", "XZ"))
    total = for_all("XY", Or((xy, yx)))
    antisymmetric = for_all("XY", implies(And((xy, yx)), Equals(("X", "Y"))))
    return And((total, antisymmetric, for_all("XYZ", implies(And((xy, yz)), xz))))


def _definition(predicate: str) -> Formula:
    xy, xz, zy, zx, yz = (Atom(LEQ, tuple(pair)) for pair in ("XY", "XZ", "ZY", "ZX", "YZ"))
    distance = 1 if predicate == CIRCULAR_PRED else distance_of(predicate)
    assert distance is not None
    meaning: Formula = And((xy, Exists("Z", And((xz, zy)), Condition("=", distance + 1))))
    if predicate == CIRCULAR_PRED:
        meaning = Or((meaning, And((ForAll("Z", zx), ForAll("Z", yz)))))
    return for_all("XY", Iff((Atom(predicate, ("X", "Y")), meaning)))
