"""Binary evidence and weights on atoms, in polynomial time where the links have bounded treewidth.

The individuals are summed first, into a weight for each census of their kinds. Any recurrence can
go on from there, since nothing tells two elements of one kind apart any more.

A link's join is the usual one times a correction, their quotient. So it is enough to apply the
corrections here, and to leave the usual joins of all pairs to the recurrence. That is variable
elimination on the links alone, with short numbers. Where the quotient does not exist, `arrivals`
makes all the joins among the individuals instead.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from math import prod
from typing import NamedTuple, TypeAlias

from wfomc.arithmetic.ring import Element
from wfomc.backends.lifted.arrivals import joined_one_by_one
from wfomc.backends.lifted.cells import FAR, Position
from wfomc.backends.lifted.censuses import Censuses, CensusRing
from wfomc.backends.lifted.graph import Graph, Kind, summed
from wfomc.backends.lifted.individuals import Individuals
from wfomc.backends.lifted.quotients import Scaled, divided, inverse

# For each element of a factor, the kind that it had and the kind that it has now.
_Changes: TypeAlias = tuple[tuple[int, int], ...]
_UNBORN = -1


class Summed(NamedTuple):
    kinds: list[Kind]
    censuses: Censuses  # of those kinds
    divisor: int  # by which their weights are too large


def sum_individuals(graph: Graph, individuals: Individuals) -> Summed:
    """The graph has the links' positions, and its first starts are those of the individuals."""
    exact = graph.exact or graph
    # From here on only the usual join is left, which tells fewer kinds apart.
    each_kind = [{kind: exact.ring.one} for kind in range(graph.size)]
    usual = replace(exact, starts=each_kind + exact.starts, moves={FAR: exact.moves[FAR]})
    usual = usual.simplified()
    starts = graph.starts[: len(individuals.classes)]
    reached = {kind for start in starts for first in start for kind in graph.futures[first]}
    images = {kind: image for kind in sorted(reached) for image in usual.starts[kind]}
    places = {image: place for place, image in enumerate(dict.fromkeys(images.values()))}
    place_of = {kind: places[image] for kind, image in images.items()}
    kinds = [usual.kinds[image] for image in places]
    if (corrections := _corrections(exact)) is None:
        joined = [(profile._replace(is_joined=True), demands) for profile, demands in kinds]
        return Summed(joined, joined_one_by_one(graph, individuals, place_of), 1)
    ring = CensusRing(graph.ring, len(kinds), len(individuals))
    total = _Elimination(graph, individuals, corrections, ring, place_of).total()
    divisor = prod(corrections[position].scale for position in individuals.links.values())
    return Summed(kinds, ring.censuses(total), divisor)


def _corrections(graph: Graph) -> dict[Position, Scaled] | None:
    special = {position: table for position, table in graph.moves.items() if position != FAR}
    if not special:
        return {}
    if (usual := inverse(graph.moves[FAR], graph)) is None:
        return None
    found = {position: divided(table, usual, graph.ring) for position, table in special.items()}
    return None if None in found.values() else found  # type: ignore[return-value]


class _Factor(NamedTuple):
    elements: tuple[int, ...]
    weights: dict[_Changes, Element]

    def then(self, other: "_Factor") -> "_Factor":
        """The changes of this factor, followed by those of the other."""
        shared = [
            (self.elements.index(e), j) for j, e in enumerate(other.elements) if e in self.elements
        ]
        new = [j for j, element in enumerate(other.elements) if element not in self.elements]
        sequels = defaultdict(list)
        for changes, weight in other.weights.items():
            sequels[tuple([changes[j][0] for _, j in shared])].append((changes, weight))

        def entries() -> Iterator[tuple[_Changes, Element]]:
            for changes, weight in self.weights.items():
                for more, factor in sequels[tuple([changes[i][1] for i, _ in shared])]:
                    both = [*changes, *(more[j] for j in new)]
                    for i, j in shared:
                        both[i] = changes[i][0], more[j][1]
                    yield tuple(both), weight * factor

        return _Factor((*self.elements, *(other.elements[j] for j in new)), summed(entries()))


class _Elimination:
    def __init__(
        self,
        graph: Graph,
        individuals: Individuals,
        corrections: Mapping[Position, Scaled],
        ring: CensusRing,
        place_of: Mapping[int, int],
    ) -> None:
        self._graph, self._individuals, self._ring = graph, individuals, ring
        self._corrections = corrections
        self._counted = {kind: ring.one_at(place) for kind, place in place_of.items()}
        self._starts = [graph.starts[number] for number in individuals.class_of]
        self._ranks = {element: rank for rank, element in enumerate(individuals.bags)}
        # Each factor waits for the first of its elements to go.
        self._waiting: dict[int | None, list[_Factor]] = defaultdict(list)

    def total(self) -> Element:
        for link, position in self._individuals.links.items():
            self._add(_Factor(link, dict(self._correction(link, position))))
        for element in self._individuals.bags:
            self._add(self._without(element))
        parts = [factor.weights.get((), self._ring.zero) for factor in self._waiting[None]]
        return _balanced_product(parts)

    def _add(self, factor: _Factor) -> None:
        self._waiting[min(factor.elements, key=self._ranks.__getitem__, default=None)].append(
            factor
        )

    def _correction(
        self, link: tuple[int, int], position: Position
    ) -> Iterator[tuple[_Changes, Element]]:
        graph, table = self._graph, self._corrections[position].table
        firsts, seconds = ({k for s in self._starts[e] for k in graph.futures[s]} for e in link)
        for a in firsts:
            for b in seconds:
                for (new_a, new_b), weight in table[a][b].items():
                    yield ((a, new_a), (b, new_b)), self._ring.lifted(graph.ring.around(weight))

    def _without(self, element: int) -> _Factor:
        start = self._starts[element].items()
        whole = _Factor((element,), {((_UNBORN, k),): self._ring.lifted(w) for k, w in start})
        for factor in sorted(self._waiting.pop(element, []), key=lambda f: len(f.elements)):
            whole = whole.then(factor)
        return _Factor(
            whole.elements[1:],
            summed(
                (tuple(others), weight * self._counted[kind])
                for ((_, kind), *others), weight in whole.weights.items()
                if kind in self._counted
            ),
        )


def _balanced_product(factors: Sequence[Element]) -> Element:
    if len(factors) == 1:
        return factors[0]
    return _balanced_product(factors[::2]) * _balanced_product(factors[1::2])
