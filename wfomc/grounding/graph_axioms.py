"""Graph axioms as clauses. Every new variable is defined, so the count is kept.

The vertices are eliminated one after another. Each hands its paths on to its neighbours, as new
arcs between them. On a sparse given graph, an order of low degree keeps
the formula about as narrow as the graph.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from heapq import heapify, heappop, heappush
from itertools import combinations, product

from wfomc.grounding.gates import Gates, conjunction, counted
from wfomc.grounding.ground_problem import FALSE, TRUE, GroundAtom
from wfomc.limits import Limits
from wfomc.logic.axioms import GraphAxiom, Shape
from wfomc.logic.problem import Problem

_LITERALS_PER_PAIR = 12

# The literal of each arc that can be there.
Arcs = Mapping[tuple[int, ...], int]


def add_axiom(
    axiom: GraphAxiom, arcs: Arcs, problem: Problem, gates: Gates, path: str, limits: Limits
) -> None:
    """Precondition: the axiom's first-order part is asserted already.

    `path` is the predicate of the new variables. Its one argument is a serial number.
    """
    size = problem.sizes[axiom.domain]
    steps, circuit = _elimination(size, arcs, limits), _Circuit(gates, path)
    if axiom.shape in (Shape.ACYCLIC, Shape.STRONG):
        _directed(steps, dict(arcs), axiom.shape, circuit)
    else:
        assert axiom.shape is not Shape.ALTERNATING
        is_symmetric = any(
            (other.shape, other.predicate) == (Shape.FOREST, axiom.predicate)
            for other in problem.graph_axioms
        )
        edges: dict[tuple[int, int, int], int] = defaultdict(lambda: FALSE)
        for x, y in sorted({(min(pair), max(pair)) for pair in arcs if pair[0] != pair[1]}):
            there, back = arcs.get((x, y), FALSE), arcs.get((y, x), FALSE)
            edge = there if is_symmetric else circuit.either(there, back)
            edges[x, y, int(axiom.shape is Shape.BIPARTITE)] = edge
        roots = _undirected(steps, edges, axiom.shape, circuit)
        if axiom.shape is Shape.COMPONENTS:
            gates.add(counted(roots, axiom.bound.at(problem.sizes)))


def _elimination(size: int, arcs: Arcs, limits: Limits) -> list[tuple[int, list[int]]]:
    """The vertices by least degree, each with its neighbours then, in the order of their turns."""
    neighbours: dict[int, set[int]] = {vertex: set() for vertex in range(size)}
    for x, y in arcs:
        if x != y:
            neighbours[x].add(y)
            neighbours[y].add(x)
    queue = [(len(around), vertex) for vertex, around in neighbours.items()]
    heapify(queue)
    steps, pairs = [], 0
    while queue:
        degree, vertex = heappop(queue)
        if vertex in neighbours and degree == len(neighbours[vertex]):
            steps.append((vertex, around := neighbours.pop(vertex)))
            pairs += degree**2
            limits.check("ground_size", _LITERALS_PER_PAIR * pairs, "this axiom, as clauses,")
            for other in around:
                neighbours[other] = (neighbours[other] | around) - {other, vertex}
                heappush(queue, (len(neighbours[other]), other))
    turns = {vertex: turn for turn, (vertex, _) in enumerate(steps)}
    return [(vertex, sorted(around, key=turns.__getitem__)) for vertex, around in steps]


class _Circuit:
    def __init__(self, gates: Gates, path: str) -> None:
        self._gates, self._path = gates, path
        self.require = gates.add_clause

    def both(self, *literals: int) -> int:
        serial = len(self._gates.atoms) + len(self._gates.synonyms)
        return self._gates.define(conjunction(literals), GroundAtom(self._path, (serial,)))

    def either(self, *literals: int) -> int:
        return -self.both(*(-literal for literal in literals))


def _directed(
    steps: list[tuple[int, list[int]]],
    arcs: dict[tuple[int, ...], int],
    shape: Shape,
    circuit: _Circuit,
) -> None:
    """A cycle ends as a loop. In a strong graph, each vertex but the last has a way in and out."""
    if shape is Shape.STRONG and not steps:
        circuit.require([])
    for vertex, around in steps[:-1]:
        ins = {other: arcs.get((other, vertex), FALSE) for other in around}
        outs = {other: arcs.get((vertex, other), FALSE) for other in around}
        if shape is Shape.STRONG:
            circuit.require(ins.values())
            circuit.require(outs.values())
        for x, y in product(around, repeat=2):
            if x != y:
                arcs[x, y] = circuit.either(arcs.get((x, y), FALSE), circuit.both(ins[x], outs[y]))
            elif shape is Shape.ACYCLIC:
                circuit.require([-ins[x], -outs[x]])


def _undirected(
    steps: Iterable[tuple[int, list[int]]],
    edges: dict[tuple[int, int, int], int],
    shape: Shape,
    circuit: _Circuit,
) -> list[int]:
    """Each vertex is contracted into its first neighbour. Returns, for each, that it has none.

    Those are the last vertices of their components. For a bipartite graph an edge has a parity:
    that of the path that it stands for.
    """
    parities = range(1 + (shape is Shape.BIPARTITE))
    roots = []
    for vertex, around in steps:
        own = {x: [edges[min(vertex, x), max(vertex, x), p] for p in parities] for x in around}
        is_first, is_alone = {}, TRUE
        for x in around:
            if shape is Shape.BIPARTITE:
                circuit.require([-edge for edge in own[x]])
            if x != around[-1]:
                is_first[x] = [circuit.both(is_alone, edge) for edge in own[x]]
            if shape is Shape.COMPONENTS or x not in around[-2:]:
                is_alone = circuit.both(is_alone, *(-edge for edge in own[x]))
        roots.append(is_alone)
        for (x, y), (p, q) in product(combinations(around, 2), product(parities, repeat=2)):
            key, moved = (min(x, y), max(x, y), p ^ q), circuit.both(is_first[x][p], own[y][q])
            if shape is Shape.FOREST:
                circuit.require([-moved, -edges[key]])
            edges[key] = circuit.either(edges[key], moved)
    return roots
