"""Counting with counters and without an order, by removing one element after another.

An element is joined to all the others, must then have met its demands, and leaves. The count of
what remains depends only on its census. Any element may go first, so the one with the fewest
futures does: half-served elements then stay few, and so do the censuses that occur.
"""

from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple

from wfomc.arithmetic.ring import Element
from wfomc.backends.lifted.cells import FAR
from wfomc.backends.lifted.graph import Graph
from wfomc.backends.lifted.machine import Machine, Step
from wfomc.forking import cached_property


class Unborn(NamedTuple):
    """The kind of an element that has no cell yet. One token gives all of them theirs."""

    start: int  # in the graph


BIRTH = "birth"


class Removal:
    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self.degree = graph.size

    @cached_property
    def _machine(self) -> Machine:
        first = [Unborn(start) for start in range(len(self._graph.starts))]
        return Machine(self, first, self._graph.ring)

    def count(self, sizes: Sequence[int]) -> Element:
        return self._machine.count(enumerate(sizes))

    def step(self, kind: int | Unborn) -> Step:
        if isinstance(kind, Unborn):
            return Step((0,), BIRTH, leaves=False)
        return Step((len(self._graph.futures[kind]),), kind, leaves=True)

    def moves(
        self, state: int | str, kind: int | Unborn
    ) -> Iterable[tuple[Hashable, Hashable, Element]]:
        if isinstance(state, str) and isinstance(kind, Unborn):
            return ((BIRTH, new, weight) for new, weight in self._graph.starts[kind.start].items())
        if isinstance(state, str) or isinstance(kind, Unborn):
            return ()
        return ((*pair, weight) for pair, weight in self._graph.moves[FAR][state][kind].items())

    def last(self, state: int | str) -> int:
        return isinstance(state, str) or self._graph.accepts[state]

    def needs(self, kind: object) -> int:
        return self._graph.distances[kind] if isinstance(kind, int) else 0
