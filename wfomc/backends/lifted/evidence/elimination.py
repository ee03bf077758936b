"""Variable elimination on the graph of the links, with the corrections of `links` as its factors.

A correction may use up some of an element's demands. So a factor does not assign kinds to its
elements, but changes of kind, and two factors on one element are applied one after the other. An
element that has had all its corrections is counted in the census, which is a polynomial's exponent.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple, TypeAlias

from wfomc.arithmetic.gradient import Taped
from wfomc.arithmetic.ring import Element
from wfomc.backends.lifted.cells import Position
from wfomc.backends.lifted.censuses import Censuses, CensusRing
from wfomc.backends.lifted.evidence.individuals import Individuals
from wfomc.backends.lifted.graph import Graph, summed
from wfomc.backends.lifted.quotients import Table

# For each element of a factor, the kind that it had and the kind that it has now.
_Changes: TypeAlias = tuple[tuple[int, int], ...]
_Weights: TypeAlias = dict[_Changes, Element]
_UNBORN = -1


class _Factor(NamedTuple):
    elements: tuple[int, ...]
    weights: _Weights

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


class Elimination:
    """`place_of` has the place in a census of each kind that can still meet its demands."""

    def __init__(
        self,
        graph: Graph,
        individuals: Individuals,
        corrections: Mapping[Position, Table],
        place_of: Mapping[int, int],
    ) -> None:
        self._graph, self._individuals, self._corrections = graph, individuals, corrections
        self._ring = ring = CensusRing(graph.ring, len(set(place_of.values())), len(individuals))
        self._counted = {kind: ring.one_at(place) for kind, place in place_of.items()}
        self._tape = Taped(ring.ring) if individuals.has_probes else None
        self._ranks = {element: rank for rank, element in enumerate(individuals.bags)}
        # Each factor waits for the first of its elements to go.
        self._waiting: dict[int | None, list[_Factor]] = defaultdict(list)
        for link, position in individuals.links.items():
            probes = {
                p: self._correction(link, at) for p, at in individuals.link_probes[link].items()
            }
            self._add(self._factor(link, self._correction(link, position), probes))
        for element in individuals.bags:
            self._add(self._without(element))
        zero = (self._tape or ring.ring).zero
        self._total = _balanced_product([f.weights.get((), zero) for f in self._waiting[None]])

    def censuses(self) -> Censuses:
        return self._ring.censuses(self._total.value if self._tape else self._total)

    def gradient(self) -> Iterator[tuple[str, Censuses]]:
        """The coefficient of each probe."""
        shares = summed(self._tape.gradient(self._total)) if self._tape else {}
        return ((probe, self._ring.censuses(share)) for probe, share in shares.items())

    def _add(self, factor: _Factor) -> None:
        first = min(factor.elements, key=self._ranks.__getitem__, default=None)
        self._waiting[first].append(factor)

    def _factor(
        self, elements: tuple[int, ...], weights: _Weights, probes: Mapping[str, _Weights]
    ) -> _Factor:
        if self._tape is not None:
            weights = {
                changes: self._tape.probed(
                    weights.get(changes, self._ring.ring.zero),
                    {probe: parts[changes] for probe, parts in probes.items() if changes in parts},
                )
                for changes in set(weights).union(*probes.values())
            }
        return _Factor(elements, weights)

    def _correction(self, link: tuple[int, ...], position: Position) -> _Weights:
        table, firsts, seconds = self._corrections[position], *map(self._kinds_of, link)
        return {
            ((a, new_a), (b, new_b)): self._ring.lifted(self._graph.ring.around(weight))
            for a in firsts
            for b in seconds
            for (new_a, new_b), weight in table[a][b].items()
        }

    def _kinds_of(self, element: int) -> set[int]:
        graph, individuals = self._graph, self._individuals
        classes = individuals.class_of[element], *individuals.class_probes[element].values()
        return {
            kind for of in classes for first in graph.starts[of] for kind in graph.futures[first]
        }

    def _births(self, of: int) -> _Weights:
        start = self._graph.starts[of]
        return {((_UNBORN, kind),): self._ring.lifted(weight) for kind, weight in start.items()}

    def _without(self, element: int) -> _Factor:
        probes = {p: self._births(of) for p, of in self._individuals.class_probes[element].items()}
        whole = self._factor((element,), self._births(self._individuals.class_of[element]), probes)
        for factor in sorted(self._waiting.pop(element, []), key=lambda f: len(f.elements)):
            whole = whole.then(factor)
        counted = (
            (tuple(others), weight * self._counted[kind])
            for ((_, kind), *others), weight in whole.weights.items()
            if kind in self._counted
        )
        return _Factor(whole.elements[1:], summed(counted))


def _balanced_product(factors: Sequence[Element]) -> Element:
    if len(factors) == 1:
        return factors[0]
    return _balanced_product(factors[::2]) * _balanced_product(factors[1::2])
