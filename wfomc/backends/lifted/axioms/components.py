"""Axioms about components, where elements of different components do not affect each other.

That is so if every pair without an arc has one and the same weight, whatever the kinds of its
elements, and changes neither kind. A model is then a set of connected models, and the series of
wfomc/arithmetic/series.py count those in about n² products, however many kinds there are.

- The connected models are the logarithm of the models without the axiom.
- A connected bipartite graph has two colourings, so those are half the connected coloured ones.
- The strongly connected ones are minus the logarithm of the signed sums over layers.
- A tree is a root with smaller trees hanging from it, which needs no logarithm.
"""

from collections.abc import Callable, Sequence
from functools import cache, partial
from itertools import compress, product

from wfomc.arithmetic.assemblies import Assemblies
from wfomc.arithmetic.condition import Condition
from wfomc.arithmetic.ring import Element
from wfomc.arithmetic.series import Labelled, Series
from wfomc.backends.lifted.cells import APART, FAR
from wfomc.backends.lifted.counters.removal import Removal
from wfomc.backends.lifted.graph import Graph, Moves, summed
from wfomc.backends.lifted.sums.cell_sum import CellSum
from wfomc.backends.lifted.work import did
from wfomc.logic.axioms import Shape


def splits(graph: Graph) -> bool:
    """Whether elements without an arc between them do not affect each other."""
    table = (graph.exact or graph).moves[APART]
    if graph.size == 0 or (weight := table[0][0].get((0, 0))) is None:
        return False
    return all(table[a][b] == {(a, b): weight} for a, b in product(range(graph.size), repeat=2))


def by_components(graph: Graph, shapes: set[Shape], conditions: Sequence[Condition]) -> Series:
    """The models whose number of components meets the conditions.

    Precondition: the graph `splits`, and has one class.
    """
    labelled, total = _arithmetic(graph), None
    if Shape.FOREST in shapes:
        connected: Series = _Trees(graph, labelled).count
    elif Shape.BIPARTITE in shapes:
        coloured = labelled.logarithm(_plain_counts(graph, _coloured))
        connected = cache(lambda n: graph.ring.divided(graph.ring.one * coloured(n), 2))
    else:
        connected = labelled.logarithm(total := _plain_counts(graph, _plain))
    assemblies = Assemblies(
        connected, lambda rest, n: labelled.pointed(connected, rest(1), n), total
    )
    return partial(assemblies.count, conditions=conditions)


def strongly_connected(graph: Graph, layered_sums: Series) -> Series:
    """For the same graphs. The sums are those for `Shape.ALTERNATING`."""
    signed = _arithmetic(graph).logarithm(cache(layered_sums))
    return lambda n: n and signed(n) * -1


def _arithmetic(graph: Graph) -> Labelled:
    return Labelled(did, across=graph.moves[APART][0][0][0, 0])


def _plain_counts(graph: Graph, without_axiom: Callable[[Graph], Graph]) -> Series:
    plain = without_axiom(graph.exact or graph).simplified().in_ring(graph.ring)
    recurrence = CellSum.of(plain) if plain.is_static else Removal(plain)
    return cache(lambda n: recurrence.count([n]))


def _plain(graph: Graph) -> Graph:
    return Graph(graph.ring, graph.starts, graph.accepts, {FAR: graph.moves[FAR]})


def _coloured(graph: Graph) -> Graph:
    """Each kind comes in two colours, and no arc joins two elements of one colour."""
    size = graph.size
    kinds = list(product((0, size), range(size)))  # a colour is what it adds to a kind's number

    def moves(colour: int, a: int, other: int, b: int) -> Moves:
        outcomes = graph.moves[APART if colour == other else FAR][a][b]
        return {(colour + c, other + d): weight for (c, d), weight in outcomes.items()}

    start = {colour + k: weight for colour in (0, size) for k, weight in graph.starts[0].items()}
    table = [[moves(*first, *second) for second in kinds] for first in kinds]
    return Graph(graph.ring, [start], graph.accepts * 2, {FAR: table})


class _Trees:
    """Rooted trees, by the kind that their root has become through the edges to its children.

    A root takes its subtrees one by one. The edge to a child is the last that this child gets, so
    it must then have met its demands.
    """

    def __init__(self, graph: Graph, labelled: Labelled) -> None:
        self._graph, self._labelled = graph, labelled
        # For each kind of a root, its series by the number of its descendants.
        self._rooted = [cache(partial(self._with_descendants, k)) for k in range(graph.size)]
        # And the kinds that it can have had before, each with the subtrees that change it so.
        self._subtrees: list[list[tuple[int, Series]]] = [[] for _ in range(graph.size)]
        for old in range(graph.size):
            for new, children in self._edges(old).items():
                self._subtrees[new].append((old, cache(partial(self._hanging, children))))

    def count(self, n: int) -> Element:
        """Any element will do for the root."""
        for descendants in range(n):  # in order, which keeps the calls shallow
            roots = [rooted(descendants) for rooted in self._rooted]
        return sum(compress(roots, self._graph.accepts))

    def _edges(self, root: int) -> dict[int, dict[int, Element]]:
        """The weight of an edge, by the root's kind after it and by the child's kind before it."""
        graph = self._graph
        weights = summed(
            ((new, child), weight * sign)
            for position, sign in ((FAR, 1), (APART, -1))
            for child, moves in enumerate(graph.moves[position][root])
            for (new, finished), weight in moves.items()
            if graph.accepts[finished]
        )
        edges: dict[int, dict[int, Element]] = {}
        for (new, child), weight in weights.items():
            edges.setdefault(new, {})[child] = weight
        return edges

    def _hanging(self, edges: dict[int, Element], n: int) -> Element:
        """Subtrees of n elements. One is joined to the root, and the others are apart from it."""
        did(len(edges))
        total = sum(self._rooted[child](n - 1) * weight for child, weight in edges.items())
        return total * self._labelled.across_power(n - 1) * n

    def _with_descendants(self, kind: int, n: int) -> Element:
        if n == 0:
            return self._graph.starts[0].get(kind, 0)
        return sum(
            self._labelled.pointed(subtree, self._rooted[old], n)
            for old, subtree in self._subtrees[kind]
        )
