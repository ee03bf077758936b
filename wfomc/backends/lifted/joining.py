"""Sets of elements, known only by how many there are of each kind, and joining one element to them.

A census is one integer with a fixed number of bits for each kind, so censuses add.
"""

from collections.abc import Iterator

from wfomc.arithmetic.ring import Element
from wfomc.backends.lifted.cells import FAR
from wfomc.backends.lifted.graph import Graph, summed
from wfomc.backends.lifted.work import did

_BITS = 24
_MASK = (1 << _BITS) - 1

# The weight of each outcome: the joined element's new kind, and the others' new census.
Outcomes = dict[tuple[int, int], Element]


def one_of(kind: int) -> int:
    return 1 << _BITS * kind


def members(census: int) -> Iterator[tuple[int, int]]:
    """The kinds that are present, and how many there are of each."""
    kind = 0
    while census:
        if count := census & _MASK:
            yield kind, count
        census >>= _BITS
        kind += 1


class Joiner:
    """Joins an element to all members of a census, which come before it if there is an order."""

    def __init__(self, graph: Graph) -> None:
        self._one = graph.ring.one
        self._moves = graph.moves[FAR]
        self._known: dict[tuple[int, int], list[Outcomes]] = {}

    def join(self, kind: int, census: int) -> Outcomes:
        outcomes = {(kind, 0): self._one}
        for other, count in members(census):
            grown: Outcomes = {}
            for (mine, theirs), weight in outcomes.items():
                for (new, added), factor in self._to_equals(mine, other, count).items():
                    key = new, theirs + added
                    grown[key] = grown[key] + weight * factor if key in grown else weight * factor
            outcomes = grown
            did(1 + len(grown))
        return outcomes

    def _to_equals(self, kind: int, other: int, count: int) -> Outcomes:
        """For `count` elements of one kind. Equal outcomes merge, which gives the binomials."""
        known = self._known.get((kind, other))
        if known is None:
            known = self._known[kind, other] = [{(kind, 0): self._one}]
        while len(known) <= count:
            known.append(
                summed(
                    ((new, theirs + one_of(changed)), weight * factor)
                    for (mine, theirs), weight in known[-1].items()
                    for (changed, new), factor in self._moves[other][mine].items()
                )
            )
        return known[count]
