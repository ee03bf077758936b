"""Counting with counters and without an order, by removing one element after another.

An element is joined to all the others, must then have met its demands, and leaves. The count of
what remains depends only on its census. Any element may go first, so the one with the fewest
futures does: half-served elements then stay few, and so do the censuses that occur.
"""

from collections.abc import Sequence

from wfomc.arithmetic.ring import Element
from wfomc.backends.lifted.graph import Graph, summed
from wfomc.backends.lifted.joining import Joiner, members, one_of


class Removal:
    def __init__(self, graph: Graph, class_sizes: Sequence[int]) -> None:
        """`class_sizes` leaves out the last class, which takes the other elements."""
        self._graph = graph
        self._named = sum(class_sizes)
        self._joiner = Joiner(graph)
        self._urgency = [len(future) for future in graph.futures]
        self._counts: dict[int, Element] = {0: graph.ring.one}
        self.degree = graph.size
        # By the size of the last class: the weight of each census that the domain can start as.
        self._starts = [{0: graph.ring.one}]
        for start, size in zip(graph.starts, class_sizes, strict=False):
            for _ in range(size):
                self._starts[0] = _with_one_more(self._starts[0], start)

    def count(self, n: int) -> Element:
        while len(self._starts) <= n - self._named:
            self._starts.append(_with_one_more(self._starts[-1], self._graph.starts[-1]))
        return self._weighted_sum(self._starts[n - self._named])

    def _weighted_sum(self, weights: dict[int, Element]) -> Element:
        """A depth-first search on its own stack, since it goes n deep."""
        counts, zero = self._counts, self._graph.ring.zero
        stack = [(-1, weights, iter(weights))]
        while True:
            census, successors, unvisited = stack[-1]
            unknown = next((successor for successor in unvisited if successor not in counts), None)
            if unknown is not None:
                smaller = self._after_removal(unknown)
                stack.append((unknown, smaller, iter(smaller)))
                continue
            total = sum((counts[successor] * w for successor, w in successors.items()), zero)
            stack.pop()
            if not stack:
                return total
            counts[census] = total

    def _after_removal(self, census: int) -> dict[int, Element]:
        kind = min((kind for kind, _ in members(census)), key=self._urgency.__getitem__)
        outcomes = self._joiner.join(kind, census - one_of(kind))
        accepts = self._graph.accepts
        return summed((rest, weight) for (last, rest), weight in outcomes.items() if accepts[last])


def _with_one_more(censuses: dict[int, Element], start: dict[int, Element]) -> dict[int, Element]:
    return summed(
        (census + one_of(kind), total * weight)
        for census, total in censuses.items()
        for kind, weight in start.items()
    )
