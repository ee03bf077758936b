"""Data from Python objects. Each element gets a name, and only the names travel on."""

import os
import sys
from collections.abc import Hashable, Iterable, Iterator, Mapping, Set
from contextlib import suppress
from numbers import Integral
from typing import Any, NamedTuple

from wfomc.arithmetic.exact import integer_from, text_of
from wfomc.errors import InputError, expect
from wfomc.formats.context import Context
from wfomc.formats.data.base import Datum, IsElement
from wfomc.formats.names import NUMERAL, unquoted, written
from wfomc.limits import Limits
from wfomc.logic.origins import Listing, Vertices


class Names:
    """Equal objects have one name, and others never share one."""

    def __init__(self) -> None:
        self.objects: dict[str, Hashable] = {}
        self._names: dict[Hashable, str] = {}

    def adopt(self, known: Iterable[tuple[str, Hashable]]) -> None:
        """The names that a problem was read with."""
        for name, element in known:
            self.objects[name], self._names[element] = element, name

    def __contains__(self, element: object) -> bool:
        return _is_hashable(element) and element in self._names

    def name_of(self, element: Any) -> str:
        if not _is_hashable(element):
            kind = type(element).__name__
            raise InputError(f"an element must be hashable, which a {kind} is not")
        if element in self._names:
            return self._names[element]
        is_whole = isinstance(element, Integral) and not isinstance(element, bool)
        text = text_of(int(element)) if is_whole else str(element)
        while written(text) in self.objects:
            text += "'"
        name = self._names[element] = written(text)
        self.objects[name] = element
        return name

    def object_of(self, name: str) -> Hashable:
        """A name from a file stands for itself, and a numeral for its number."""
        if name in self.objects:
            return self.objects[name]
        return integer_from(name) if NUMERAL.fullmatch(name) else unquoted(name)


def data_of(data: object, graphs: object, names: Names, limits: Limits) -> list[Datum]:
    """From the keywords `data` and `graph`."""
    given: dict[str, tuple[object, bool]] = {}
    for keyword, pairs in (("data", data), ("graph", graphs)):
        expect(keyword, pairs, Mapping | None, 'a dict such as {"E": graph}')
        for symbol, value in pairs.items() if isinstance(pairs, Mapping) else ():
            expect(f"a key of {keyword}", symbol, str, "a predicate's name")
            if symbol in given:
                raise InputError(f"'{symbol}' is in both data and graph; keep one")
            given[symbol] = value, keyword == "graph"
    return [_datum(symbol, *given[symbol], names, limits) for symbol in given]


def _datum(symbol: str, value: Any, is_graph: bool, names: Names, limits: Limits) -> Datum:
    if isinstance(value, str | os.PathLike):
        from wfomc.formats.data.files import open_data

        return open_data(symbol, os.fspath(value), is_graph, limits).only()
    # Whoever has a graph has imported NetworkX.
    if (networkx := sys.modules.get("networkx")) and isinstance(value, networkx.Graph):
        return _of_graph(symbol, value, is_graph or not value.is_directed(), names)
    wanted = "a NetworkX graph, an iterable of tuples or of elements, or a path"
    expect(f"the data for '{symbol}'", value, Iterable, wanted)
    if isinstance(value, bytes) or hasattr(value, "columns"):
        cure = "pass its rows, as in frame.itertuples(index=False), or the path of a file"
        raise InputError(f"the data for '{symbol}' is a {type(value).__name__}; {cure}")
    items = list(value.items() if _is_a_table(value) else value)
    if isinstance(value, set | frozenset):  # its order differs from run to run
        items.sort(key=repr)
    return _Items(symbol, items, is_graph, _is_a_table(value), names)


def _is_a_table(value: object) -> bool:
    """NetworkX's views of nodes and of edges are mappings too, and stand for their keys."""
    return isinstance(value, Mapping) and not isinstance(value, Set)


def _of_graph(symbol: str, graph: Any, is_undirected: bool, names: Names) -> Listing:
    position = {node: i for i, node in enumerate(graph)}
    arcs = [(position[x], position[y]) for x, heads in graph.adjacency() for y in heads]
    if graph.is_multigraph() and any(graph.number_of_edges(x, y) > 1 for x, y in graph.edges()):
        message = f"the graph for '{symbol}' has parallel edges, which no relation has"
        raise InputError(f"{message}; merge them with networkx.Graph(graph)")
    arcs += [(y, x) for x, y in arcs] * (is_undirected and graph.is_directed())
    return Listing(symbol, tuple(map(names.name_of, graph)), tuple(arcs), Vertices.COMPLETE)


class _Items(NamedTuple):
    """Only the arity tells a pair from one element that is a pair, as a grid's nodes are."""

    symbol: str
    items: list[Any]
    is_graph: bool
    is_a_table: bool  # of a function: each item is its arguments and its value
    namer: Names

    @property
    def names(self) -> tuple[str, ...]:
        (trial := Names()).adopt(self.namer.objects.items())
        parts = (part for item in self.items for part in _parts(item) if _is_hashable(part))
        return tuple(dict.fromkeys(map(trial.name_of, parts)))

    def read(self, arity: int, is_element: IsElement, context: Context) -> Listing:
        position: dict[str, int] = {}
        rows = [
            tuple(position.setdefault(name, len(position)) for name in self._row(item, arity))
            for item in self.items
        ]
        rows += [edge[::-1] for edge in rows] * self.is_graph
        return Listing(self.symbol, tuple(position), tuple(rows))

    def _row(self, item: Any, arity: int) -> Iterator[str]:
        if self.is_a_table:
            key, value = item
            if isinstance(value, list | set | dict | bool):
                raise InputError(f"a dict is a function's table; give '{self.symbol}' its tuples")
            item = (*key, value) if arity != 2 and _is_a_row(key) else item
        elif arity == 1 and (item in self.namer or not _is_a_row(item) or len(item) != 1):
            item = (item,)
        elif self.is_graph and isinstance(item, Set):
            item = sorted(item, key=repr) * (3 - len(item))
        if not _is_a_row(item) or len(item) != arity:
            shown = repr(item)[:60]
            raise InputError(f"'{self.symbol}' needs tuples of {arity}, but its data has {shown}")
        return map(self.namer.name_of, item)


def _is_hashable(element: object) -> bool:
    """A tuple is only if all its parts are."""
    with suppress(TypeError):
        return isinstance(hash(element), int)
    return False


def _is_a_row(item: object) -> bool:
    """A tuple, a list, or a row of a NumPy array."""
    return isinstance(item, tuple | list) or getattr(item, "ndim", 0) == 1


def _parts(item: Any) -> Iterator[Any]:
    yield item
    for part in item if _is_a_row(item) or isinstance(item, Set) else ():
        yield from _parts(part)
