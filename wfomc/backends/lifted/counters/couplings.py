"""Taking out of the joins what one element does on its own.

Under `f(f(X)) != X`, a join has weight 1 + x + y, where x is an arc one way and y one the other
way. That is (1 + x)(1 + y)(1 - xy), if no element may have two arcs. The first two factors are each
about one element, whatever the other is, so an element can have all n - 1 of them at its start.
What is left is the coupling. It changes both elements or neither, so an element that leaves changes
only a few others, where before any number of them could point to it.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from math import comb, lcm

from wfomc.arithmetic.ring import Element, Ring
from wfomc.backends.lifted.cells import FAR
from wfomc.backends.lifted.censuses import Recurrence
from wfomc.backends.lifted.graph import Graph, summed
from wfomc.backends.lifted.quotients import (
    Scaled,
    Table,
    composed,
    content,
    divided,
    inverse,
    quiet_weights,
)

# For each kind, the weight of each kind that it can become.
_Alone = list[dict[int, Element]]


def by_coupling(graph: Graph, recurrence: Callable[[Graph], Recurrence]) -> Recurrence | None:
    """None unless something can be taken out, and is the same beside every other element."""
    exact = graph.exact or graph
    table = exact.moves[FAR]
    if (alone := _on_its_own(table, exact.ring)) is None:
        return None
    kinds = range(exact.size)
    first = [[{(new, b): w for new, w in alone[a].items()} for b in kinds] for a in kinds]
    second = [[{(a, new): w for new, w in alone[b].items()} for b in kinds] for a in kinds]
    if composed(first, table) != composed(table, first):
        return None
    both = inverse(composed(first, second), exact)
    coupling = both and divided(table, both, exact.ring)
    return coupling and _Coupled(graph, alone, coupling, recurrence)


def _on_its_own(table: Table, ring: Ring) -> _Alone | None:
    if (quiet := quiet_weights(table, ring)) is None:
        return None
    scale, found = lcm(*quiet.values()), dict[int, dict[int, Element]]()
    for (a, b), weight in quiet.items():
        own = {new: w * (scale // weight) for (new, other), w in table[a][b].items() if other == b}
        if found.setdefault(a, own) != own:
            return None
    if len(found) < len(table) or all(len(own) == 1 for own in found.values()):
        return None
    common = content((w for own in found.values() for w in own.values()), ring)
    return [{new: ring.divided(w, common) for new, w in found[a].items()} for a in sorted(found)]


class _Coupled:
    def __init__(
        self,
        graph: Graph,
        alone: _Alone,
        coupling: Scaled,
        recurrence: Callable[[Graph], Recurrence],
    ) -> None:
        self._ring, self._exact = graph.ring, graph.exact or graph
        self._alone, self._coupling, self._recurrence = alone, coupling, recurrence
        self._latest: tuple[int, Recurrence] | None = None

    def count(self, sizes: Sequence[int]) -> Element:
        n, ring = sum(sizes), self._ring
        if self._latest is None or self._latest[0] != n:
            starts = [self._after_all(start, n - 1) for start in self._exact.starts]
            graph = replace(self._exact, starts=starts, moves={FAR: self._coupling.table})
            self._latest = n, self._recurrence(graph.simplified().in_ring(ring))
        divisor = ring.integer(self._coupling.scale) ** comb(n, 2)
        return ring.divided(self._latest[1].count(sizes), divisor)

    def _after_all(self, start: dict[int, Element], others: int) -> dict[int, Element]:
        for _ in range(others):
            start = summed(
                (new, total * weight)
                for kind, total in start.items()
                for new, weight in self._alone[kind].items()
            )
        return start
