"""The elements of a domain as nodes. Binary symbols are their edges, and unary ones colour them."""

from typing import Any

import networkx
from matplotlib import colormaps
from matplotlib.lines import Line2D

from wfomc.pictures.content import Content

_EDGE_COLOURS = ("#1f4e79", "#c0392b", "#1e8449", "#b9770e", "#6c3483")
_GIVEN_COLOUR = "0.7"
_MOST_LABELLED, _MOST_IN_THE_KEY = 64, 12
_Places = dict[int, tuple[float, float]]


def colour(number: int) -> Any:
    """Light enough for black text."""
    return colormaps["Set3"]([5, 4, 6, 3, 2, 0, 11, 7, 9, 10, 1, 8][number % 12])


def draw_graph(content: Content, domain: str, names: list[str], axes: Any) -> None:
    """The nodes are the elements' positions, since NetworkX takes not every object."""
    position = content.positions(domain)
    binary = [name for name in names if content.symbols[name].domains == (domain, domain)]
    arcs = {
        name: [(position[x], position[y]) for x, y in content.pairs_of(name)] for name in binary
    }
    # The given graph alone decides the layout, so that all models on it look alike.
    shaping = [name for name in binary if content.symbols[name].is_given] or binary
    graph = networkx.empty_graph(len(position), networkx.DiGraph)
    graph.add_edges_from((x, y) for name in shaping for x, y in arcs[name] if x != y)
    is_order = len(binary) == 1 and _is_order(binary[0], content, graph)
    if is_order:
        arcs = {binary[0]: list(networkx.transitive_reduction(graph).edges)}
    places = _levels(graph) if is_order else _layout(graph, content.domains[domain])
    size = 420 if len(position) <= _MOST_LABELLED else 40
    key = _draw_nodes(content, domain, [n for n in names if n not in binary], places, size, axes)
    for number, name in enumerate(sorted(arcs, key=lambda name: name not in shaping)):
        _, is_symmetric, is_given = content.symbols[name]
        is_backdrop = is_given and number < len(arcs) - 1
        shade = _GIVEN_COLOUR if is_backdrop else _EDGE_COLOURS[number % len(_EDGE_COLOURS)]
        has_arrows = not (is_symmetric or is_order)
        networkx.draw_networkx_edges(
            networkx.DiGraph(arcs[name]) if has_arrows else networkx.Graph(arcs[name]),
            places,
            ax=axes,
            edge_color=shade,
            width=2.2 if number and shaping != binary else 1.2,
            node_size=size,
            nodelist=list(places),
            **{"connectionstyle": f"arc3,rad={0.08 * (number + 1)}"} if has_arrows else {},
        )
        key.append(Line2D([], [], color=shade, label=f"{name}, upwards" if is_order else name))
    axes.margins(0.12)
    if key:
        shown = {"handles": key[:_MOST_IN_THE_KEY], "ncols": min(len(key), 3), "fontsize": 8}
        legend = axes.legend(**shown, loc="upper center", bbox_to_anchor=(0.5, 0), frameon=False)
        for text in legend.get_texts():
            text.set_parse_math(False)


def _is_order(name: str, content: Content, graph: Any) -> bool:
    """Strict or reflexive. The graph has the relation without its loops."""
    if name not in content.relations or content.symbols[name].is_symmetric:
        return False
    if len(content.relations[name]) - graph.size() not in (0, len(graph)):
        return False
    return networkx.is_directed_acyclic_graph(graph) and all(
        graph.has_edge(x, z) for x, y in graph.edges for z in graph[y]
    )


def _levels(order: Any) -> _Places:
    """A Hasse diagram. Each element stands near those below it."""
    places: _Places = {}
    for height, level in enumerate(networkx.topological_generations(order)):
        pulls = {x: [places[below][0] for below in order.predecessors(x)] or [0] for x in level}
        level.sort(key=lambda x: sum(pulls[x]) / len(pulls[x]))
        places |= {x: (i - (len(level) - 1) / 2, height) for i, x in enumerate(level)}
    return places


def _layout(graph: Any, elements: tuple[Any, ...]) -> _Places:
    """The nodes of a grid are their own coordinates."""
    if all(isinstance(e, tuple) and [*map(type, e)] == [int, int] for e in elements):
        return {i: (column, -row) for i, (row, column) in enumerate(elements)}
    undirected = graph.to_undirected()
    if not networkx.is_connected(undirected):  # springs would fling its parts far apart
        return {node: (x, y) for node, (x, y) in networkx.circular_layout(graph).items()}
    springs = networkx.spring_layout(undirected, iterations=300, seed=1)
    return {node: (x, y) for node, (x, y) in springs.items()}


def _draw_nodes(
    content: Content, domain: str, names: list[str], places: _Places, size: int, axes: Any
) -> list[Line2D]:
    """Elements that the symbols describe alike have one colour. Gives the key to those."""
    elements = content.domains[domain]
    texts = [", ".join(filter(None, (_said_of(e, n, content) for n in names))) for e in elements]
    shades = {text: colour(i) for i, text in enumerate(sorted(set(texts) - {""}))}
    for node, (element, text) in enumerate(zip(elements, texts, strict=True)):
        axes.scatter(*places[node], size, [shades.get(text, "white")], edgecolors="0.3", zorder=2)
        if len(elements) <= _MOST_LABELLED:
            style = {"ha": "center", "va": "center", "fontsize": 8, "parse_math": False}
            axes.text(*places[node], str(element), **style)
    marker: dict[str, Any] = {"marker": "o", "linestyle": "", "markeredgecolor": "0.3"}
    return [Line2D([], [], color=shade, label=text, **marker) for text, shade in shades.items()]


def _said_of(element: object, name: str, content: Content) -> str:
    if name in content.relations:
        return name * ((element,) in content.relations[name])
    table = content.functions[name]
    if not content.symbols[name].domains[1:]:
        return name if table[()] == element else ""
    return f"{name} = {table[element]}"
