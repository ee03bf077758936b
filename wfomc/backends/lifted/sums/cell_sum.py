"""Counting without an order or counters: a sum over how many elements each cell has.

The classes of the evidence are filled one after another, in `stages`. The last class is the
largest, and follows the cheapest of `cell_plans`.
"""

from collections.abc import Iterable, Sequence
from itertools import chain
from math import comb

from wfomc.arithmetic.ring import Element
from wfomc.backends.lifted.censuses import Censuses, OverCensuses, Recurrence
from wfomc.backends.lifted.graph import Graph, summed
from wfomc.backends.lifted.sums.cell_plans import cheapest_plan, filling_order, twin_stages
from wfomc.backends.lifted.sums.cell_tree import Independent
from wfomc.backends.lifted.sums.joins import ZERO, CellWeights, Field, Joins
from wfomc.backends.lifted.sums.stages import Layer, next_layer
from wfomc.backends.lifted.work import did


class CellSum:
    """`first` has the fields of some further elements, and `before` is their number."""

    def __init__(
        self,
        joins: Joins,
        starts: Sequence[CellWeights],
        first: Layer | None = None,
        before: int = 0,
    ) -> None:
        self._joins, self._starts, self._before = joins, starts, before
        self._first = {0: joins.ring.one} if first is None else first
        # With the sizes of the other classes, since it serves for as long as those stay.
        self._last: tuple[Sequence[int], LastClass] | None = None

    @classmethod
    def of(cls, graph: Graph) -> "CellSum":
        return cls(Joins(graph), graph.starts)

    def count(self, sizes: Sequence[int]) -> Element:
        if self._last is None or self._last[0] != sizes[:-1]:
            fields = self._after_classes(sizes[:-1])
            self._last = sizes[:-1], LastClass(self._joins, self._starts[-1], [fields])
        pairs = comb(self._before + sum(sizes), 2)
        return self._joins.scaled(self._last[1].total(sizes[-1]), self._joins.common, pairs)

    def over(self, censuses: Censuses) -> Recurrence:
        """The same as `OverCensuses`, but censuses with one field share the rest of the sum.

        Precondition: the classes that they are about have one cell each, at most.
        """
        if (census := next(iter(censuses), None)) is None:
            return OverCensuses(self, censuses, self._joins.ring)
        cells = [next(iter(start), None) for start in self._starts[: len(census)]]
        starts = self._starts[len(census) :]
        mask = self._joins.mask(chain.from_iterable(starts))
        entries = (self._placed(cells, *entry) for entry in censuses.items())
        return CellSum(self._joins, starts, summed((f & mask, w) for f, w in entries), sum(census))

    def _placed(
        self, cells: Sequence[int | None], sizes: Sequence[int], weight: Element
    ) -> tuple[Field, Element]:
        """The field of so many elements in these cells, and the weight with their joins."""
        did(3 * len(cells))
        joins, field = self._joins, 0
        for cell, size in zip(cells, sizes, strict=True):
            if cell is None:
                weight = joins.scaled(weight, ZERO, size)
                continue
            weight = joins.scaled(weight, joins.code(field, cell), size)
            weight = joins.scaled(weight, joins.codes[cell][cell], comb(size, 2))
            field = joins.times(field, joins.raised(joins.rows[cell], size))
        return field, weight

    def _after_classes(self, sizes: Sequence[int]) -> Layer:
        """The fields of the first classes, with so many elements in each."""
        layer = self._first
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
            layer = next_layer(stages, self._earlier[filled] if filled < len(self._earlier) else {})
            self._layers.append(list(self._as_the_tree_sees(layer)))
        terms, ways = [], ring.integer(1)
        for filled, entries in enumerate(self._layers[: size + 1]):
            did(2 + 2 * len(entries))
            rest = size - filled
            if isinstance(tree, Independent):
                values = (value if base == 1 else value * base**rest for base, value in entries)
            else:
                values = (value * tree.at(field, rest) for field, value in entries)
            terms.append(sum(values, ring.zero) * ways)
            ways = ring.quotient(ways * rest, filled + 1)
        within = tree.within if isinstance(tree, Independent) else 0
        return self._joins.power_sum(within, terms, [comb(size - k, 2) for k in range(len(terms))])

    def _as_the_tree_sees(self, layer: Layer) -> Iterable[tuple[Element, Element]]:
        if not isinstance(tree := self._plan.tree, Independent):
            return layer.items()
        joins, weights = self._joins, list(tree.weights.values())
        if weights[1:] and all(weight == weights[0] for weight in weights):
            # Then it does not matter which of the cells has which code.
            columns = zip(*(joins.column(layer, cell) for cell in tree.cells), strict=True)
            merged = summed(zip(map(tuple, map(sorted, columns)), layer.values(), strict=True))
            return ((weights[0] * sum(map(joins.value, key)), v) for key, v in merged.items())
        return zip(joins.one_more_for_each(layer, tree.weights), layer.values(), strict=True)
