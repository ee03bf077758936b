"""Tree decompositions of a formula's primal graph."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import combinations


@dataclass(eq=False)
class Bag:
    """A node of a rooted tree decomposition."""

    variables: frozenset[int]
    children: list["Bag"] = field(default_factory=list)

    def top_down(self) -> list["Bag"]:
        """This bag and all below it, depth first, each before its children."""
        order, stack = [], [self]
        while stack:
            order.append(stack.pop())
            stack.extend(order[-1].children)
        return order

    @property
    def width(self) -> int:
        return max(len(bag.variables) for bag in self.top_down()) - 1


def decompose(variables: Iterable[int], scopes: Iterable[Sequence[int]]) -> Bag:
    """By the min-fill heuristic. Every scope lies within a bag. The root's bag is empty."""
    vertices = sorted(set(variables))
    index = {variable: i for i, variable in enumerate(vertices)}
    edges = {
        pair for scope in scopes for pair in combinations(sorted({index[v] for v in scope}), 2)
    }
    sets, links = _min_fill(len(vertices), sorted(edges)) if vertices else ([], [])
    bags = [Bag(frozenset(vertices[i] for i in members)) for members in sets]
    neighbours: list[list[int]] = [[] for _ in bags]
    for a, b in links:
        neighbours[a].append(b)
        neighbours[b].append(a)
    root = Bag(frozenset())
    seen = set()
    for start in sorted(range(len(bags)), key=lambda i: -len(sets[i])):
        stack = [(root, start)]
        while stack:
            parent, i = stack.pop()
            if i not in seen:
                seen.add(i)
                parent.children.append(bags[i])
                stack.extend((bags[i], j) for j in neighbours[i])
    return root


def _min_fill(
    vertices: int, edges: list[tuple[int, int]]
) -> tuple[Sequence[Sequence[int]], Sequence[tuple[int, int]]]:
    try:
        import goatd
    except ImportError:  # it has no wheel for this platform
        return _min_fill_by_networkx(vertices, edges)
    result = goatd.decompose(goatd.Graph(vertices, edges), order="minfill", seed=0)
    return result.bags, result.edges


def _min_fill_by_networkx(
    vertices: int, edges: list[tuple[int, int]]
) -> tuple[Sequence[Sequence[int]], Sequence[tuple[int, int]]]:
    import networkx

    graph = networkx.empty_graph(vertices)
    graph.add_edges_from(edges)
    _, tree = networkx.algorithms.approximation.treewidth_min_fill_in(graph)
    index = {bag: i for i, bag in enumerate(tree)}
    return [sorted(bag) for bag in tree], [(index[a], index[b]) for a, b in tree.edges]


def centred(root: Bag) -> Bag:
    """A copy whose root leaves no piece with more than half of the bags."""
    bags = root.top_down()
    sizes: dict[Bag, int] = {}
    for bag in reversed(bags):
        sizes[bag] = 1 + sum(sizes[child] for child in bag.children)
    above: list[Bag] = []
    while heavy := next((child for child in root.children if 2 * sizes[child] > len(bags)), None):
        above = [Bag(root.variables, [*above, *(c for c in root.children if c is not heavy)])]
        root = heavy
    return Bag(root.variables, [*above, *root.children])


def binary(root: Bag) -> Bag:
    """A copy with at most two children to a bag. Many children hang from a path of copies."""
    copies: dict[Bag, Bag] = {}
    for bag in reversed(root.top_down()):
        children = [copies.pop(child) for child in bag.children]
        while len(children) > 2:
            children.append(Bag(bag.variables, [children.pop(), children.pop()]))
        copies[bag] = Bag(bag.variables, children)
    return copies[root]


def balanced(root: Bag) -> Bag:
    """A binary decomposition of logarithmic depth and width at most 4w + 3.

    After Elberfeld, Jakoby and Tantau (2010): remove a central bag, and recurse into the pieces.
    A piece's new bag holds the central one and what the piece shares with the bags removed around
    it. There are two of those at most, so the width is even within 3w + 2.
    """
    bags = binary(root).top_down()
    neighbours: dict[Bag, list[Bag]] = {bag: list(bag.children) for bag in bags}
    for bag in bags:
        for child in bag.children:
            neighbours[child].append(bag)
    removed: set[Bag] = set()

    def piece_from(start: Bag) -> Iterator[tuple[Bag, Bag | None]]:
        stack: list[tuple[Bag, Bag | None]] = [(start, None)]
        while stack:
            bag, parent = stack.pop()
            yield bag, parent
            stack.extend((b, bag) for b in neighbours[bag] if b is not parent and b not in removed)

    def split(start: Bag) -> Bag:
        parents = dict(piece_from(start))
        sizes = dict.fromkeys(parents, 1)
        for bag, parent in reversed(parents.items()):
            if parent is not None:
                sizes[parent] += sizes[bag]
        borders = [(bag, other) for bag in parents for other in neighbours[bag] if other in removed]
        # With two borders the centre must lie between them, or a piece could get three.
        candidates: Iterable[Bag] = parents
        if len(borders) == 2:
            candidates = path = [next((bag for bag, _ in borders if bag is not start), start)]
            while (parent := parents[path[-1]]) is not None:
                path.append(parent)
        centre = min((b for b in candidates if 2 * sizes[b] > len(parents)), key=sizes.__getitem__)
        removed.add(centre)
        shared = [bag.variables & other.variables for bag, other in borders]
        pieces = [split(bag) for bag in neighbours[centre] if bag not in removed]
        return Bag(centre.variables.union(*shared), pieces)

    return binary(split(bags[0]))
