"""Counting without an order or counters: a sum over how many elements each cell has.

The classes of the evidence are filled one after another, in `stages`. The last class is the
largest, and follows the cheapest of `cell_plans`.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from math import comb

from wfomc.arithmetic.ring import Element
from wfomc.backends.lifted.cell_plans import cheapest_plan, filling_order, twin_stages
from wfomc.backends.lifted.cell_tree import Independent
from wfomc.backends.lifted.censuses import Censuses
from wfomc.backends.lifted.graph import Graph, summed
from wfomc.backends.lifted.joins import ZERO, CellWeights, Code, Field, Joins
from wfomc.backends.lifted.stages import Layer, next_layer
from wfomc.backends.lifted.work import did


class CellSum:
    def __init__(self, graph: Graph, censuses: Censuses | None = None) -> None:
        """With `censuses`, the first classes have one cell each, and those are their sizes."""
        self._joins = Joins(graph)
        self._censuses = {(): graph.ring.one} if censuses is None else censuses
        self._first_census = next(iter(self._censuses), ())
        self._fixed = [next(iter(start), None) for start in graph.starts[: len(self._first_census)]]
        self._starts = graph.starts[len(self._fixed) :]
        # With the sizes of the other classes, since it serves for as long as those stay.
        self._last: tuple[Sequence[int], LastClass] | None = None

    def count(self, sizes: Sequence[int]) -> Element:
        if not self._censuses:
            return self._joins.ring.zero
        if self._last is None or self._last[0] != sizes[:-1]:
            fields = self._after_classes(sizes[:-1])
            self._last = sizes[:-1], LastClass(self._joins, self._starts[-1], [fields])
        pairs = comb(sum(sizes) + sum(self._first_census), 2)
        return self._joins.scaled(self._last[1].total(sizes[-1]), self._joins.common, pairs)

    def _after_censuses(self) -> Iterator[tuple[Field, Element]]:
        joins = self._joins
        mask = joins.mask(chain.from_iterable(self._starts))
        for census, weight in self._censuses.items():
            did(3 * len(census))
            field, powers = 0, Counter[Code]()
            for cell, size in zip(self._fixed, census, strict=True):
                if cell is not None:
                    powers[joins.code(field, cell)] += size
                    powers[joins.codes[cell][cell]] += comb(size, 2)
                    field = joins.times(field, joins.raised(joins.rows[cell], size))
                elif size:
                    powers[ZERO] = 1
            for code, times in powers.items():
                weight = joins.scaled(weight, code, times)
            yield field & mask, weight

    def _after_classes(self, sizes: Sequence[int]) -> Layer:
        """The fields of the first classes, with so many elements in each."""
        layer = summed(self._after_censuses())
        for index, (start, size) in enumerate(zip(self._starts, sizes, strict=False)):
            later = list(set(chain.from_iterable(self._starts[index + 1 :])))
            order = filling_order(self._joins, list(start), later)
            stages = twin_stages(self._joins, start, order, later)
            layer = next_layer(stages, layer)
            for _ in range(size):
                layer = next_layer(stages, {})
        return layer


class LastClass:
    """The sum over the cells of one class, at any size. The joins' common factor is left out.

    `earlier` has the fields that it starts from, by how many of the class's elements they hold.
    """

    def __init__(self, joins: Joins, weights: CellWeights, earlier: Sequence[Layer]) -> None:
        self._joins, self._weights, self._earlier = joins, weights, earlier
        self._planned_for = -1
        # By the number of elements that the stages hold. Before independent cells, a field stands
        # as the weight of one element in them.
        self._layers: list[Sequence[tuple[Element, Element]]] = []

    def total(self, size: int) -> Element:
        if size > 2 * self._planned_for:
            self._plan = cheapest_plan(self._joins, self._weights, self._earlier, size)
            self._planned_for, self._layers = size, []
        ring, (stages, tree) = self._joins.ring, self._plan
        while (filled := len(self._layers)) <= size and (
            filled < len(self._earlier) or any(stages)
        ):
            layer = next_layer(stages, self._earlier[filled] if self._earlier[filled:] else {})
            self._layers.append(list(self._as_the_tree_sees(layer)))
        terms, ways = [], ring.integer(1)
        for filled, entries in enumerate(self._layers[: size + 1]):
            did(1 + len(entries))
            rest = size - filled
            if isinstance(tree, Independent):
                values = (value if base == 1 else value * base**rest for base, value in entries)
            else:
                values = (value * tree.at(field, rest) for field, value in entries)
            terms.append((sum(values, ring.zero) * ways, comb(rest, 2)))
            ways = ring.quotient(ways * rest, filled + 1)
        return self._joins.power_sum(tree.within if isinstance(tree, Independent) else 0, terms)

    def _as_the_tree_sees(self, layer: Layer) -> Iterable[tuple[Element, Element]]:
        if not isinstance(tree := self._plan.tree, Independent):
            return layer.items()
        did(len(layer))
        joins, weights = self._joins, list(tree.weights.values())
        if weights[1:] and all(weight == weights[0] for weight in weights):
            # Then it does not matter which of the cells has which code.
            columns = zip(*(joins.column(layer, cell) for cell in tree.cells), strict=True)
            merged = summed(zip(map(tuple, map(sorted, columns)), layer.values(), strict=True))
            return ((weights[0] * sum(map(joins.value, key)), v) for key, v in merged.items())
        return zip(joins.one_more_for_each(layer, tree.weights), layer.values(), strict=True)
