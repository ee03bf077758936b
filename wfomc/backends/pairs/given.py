"""What is known of each element and each pair before the count: evidence, an order, and a cut."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import accumulate, product
from typing import NamedTuple, TypeAlias

from wfomc.grounding.orders import Pinned
from wfomc.logic.problem import Problem
from wfomc.logic.restrictions import Cut

# Predicates with their values. With both values for one of them, there is no model.
Literals: TypeAlias = frozenset[tuple[str, bool]]


class Own(NamedTuple):
    """Of one element: its unary atoms and loops, and the atoms without arguments."""

    domain: str
    known: Literals


class Between(NamedTuple):
    """Of two elements."""

    first: Own
    second: Own
    forward: Literals
    backward: Literals


class Given:
    """The elements of all domains are numbered in one run."""

    def __init__(self, problem: Problem, pinned: Mapping[str, Pinned]) -> None:
        starts = accumulate(problem.sizes.values(), initial=0)
        self.starts = dict(zip(problem.sizes, starts, strict=False))
        self.domains = [name for name, size in problem.sizes.items() for _ in range(size)]
        self._signature = problem.signature
        # By the elements: none, one for unary atoms and loops, or two.
        self._known: dict[tuple[int, ...], set[tuple[str, bool]]] = defaultdict(set)
        for fact in problem.evidence:
            place = self._place(fact.predicate, fact.elements)
            self._known[place].add((fact.predicate, fact.value))
        for name, order in pinned.items():
            for elements in order.true_atoms():
                self._known[self._place(name, elements)].add((name, True))
        for name in (*problem.closed, *pinned):
            for place in self._places(name, problem):
                if (name, True) not in self._known[place]:
                    self._known[place].add((name, False))
        self._betweens: dict[Between, Between] = {}
        self.propositions = frozenset(self._known[()])

    def _place(self, predicate: str, elements: Iterable[int]) -> tuple[int, ...]:
        pairs = zip(self._signature[predicate], elements, strict=True)
        return tuple(dict.fromkeys(self.starts[domain] + element for domain, element in pairs))

    def _shared(self, between: Between) -> Between:
        """A sum can have many thousand cuts, whose pairs are all in a few situations."""
        return self._betweens.setdefault(between, between)

    def _places(self, predicate: str, problem: Problem) -> Iterable[tuple[int, ...]]:
        ranges = (range(problem.sizes[domain]) for domain in self._signature[predicate])
        return (self._place(predicate, elements) for elements in product(*ranges))

    def under(self, world: Literals, cut: Cut | None) -> tuple[list[Own], list[Between | None]]:
        """Each element, and each pair, row by row. `world` has the atoms without arguments."""
        known: dict[tuple[int, ...], Literals] = defaultdict(frozenset)
        known.update((place, frozenset(literals)) for place, literals in self._known.items())
        if cut is not None:
            graph = cut.axiom.predicate
            for arc in cut.forbidden_arcs():
                known[self._place(graph, arc)] |= {(graph, False)}
        own = [Own(domain, known[x,] | world) for x, domain in enumerate(self.domains)]
        return own, [
            None if x == y else self._shared(Between(first, second, known[x, y], known[y, x]))
            for x, first in enumerate(own)
            for y, second in enumerate(own)
        ]
