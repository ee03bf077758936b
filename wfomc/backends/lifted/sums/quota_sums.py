"""Counts under the constraints of `quotas`, and counts of multisets.

Each class is split into groups, by what its cells add to the constraints' sums. The groups are the
classes of the cell graph.
"""

from collections.abc import Iterator, Sequence
from math import comb
from typing import NamedTuple

from wfomc.arithmetic.condition import Condition
from wfomc.arithmetic.ring import Element, Ring, is_zero
from wfomc.backends.lifted.censuses import Recurrence
from wfomc.backends.lifted.graph import Graph, summed
from wfomc.backends.lifted.sums.cell_sum import LastClass
from wfomc.backends.lifted.sums.joins import Field, Joins
from wfomc.backends.lifted.sums.quotas import Bin, fillings, in_filling_order, multisets
from wfomc.backends.lifted.sums.stages import Layer


class EachSolution:
    """Any recurrence, for each choice of the groups' sizes that meets the conditions."""

    def __init__(self, inner: Recurrence, groups: Sequence[Bin], classes: int, ring: Ring) -> None:
        self._inner, self._zero = inner, ring.zero
        order, self._free = in_filling_order(groups, classes - 1)
        self._order = order + self._free
        self._bins = [groups[index] for index in self._order]

    def count(self, sizes: Sequence[int], conditions: Sequence[Condition]) -> Element:
        def fill(
            index: int, key: tuple[int, ...], weight: int, before: int, choices: range
        ) -> Iterator[tuple[tuple[int, ...], int]]:
            place = self._order[index]
            for size, ways in zip(choices, multisets(before + 1, choices), strict=True):
                yield (*key[:place], size, *key[place + 1 :]), weight * ways

        empty = (0,) * len(self._bins)
        solutions = fillings(self._bins, len(self._bins), sizes, conditions, (empty, 1), fill)
        return sum((self._inner.count(each) * ways for _, each, ways in solutions), self._zero)


class _Cell(NamedTuple):
    kind: int
    weight: Element
    # Where its elements have no labels, how many different cells of this weight it stands for.
    copies: int | None = None


class QuotaSum:
    """A static graph's count. The cells that the conditions leave free are summed as without them.

    A group that has a weight in `unlabelled` is counted up to renaming. Without a binary predicate,
    a class of models is a multiset of cells, and the group's start says how many cells have each
    kind. Signed numbers of cells, from Skolemisation, fit the same formula.
    """

    def __init__(
        self, graph: Graph, groups: Sequence[Bin], classes: int, unlabelled: dict[int, Element]
    ) -> None:
        self._joins, exact = Joins(graph), graph.exact or graph
        bins, cells = [], []
        for index, (group, start) in enumerate(zip(groups, graph.starts, strict=True)):
            for kind, weight in start.items():
                bins.append(group)
                copies = (
                    exact.ring.constant(exact.starts[index][kind]) if index in unlabelled else None
                )
                cells.append(_Cell(kind, unlabelled.get(index, weight), copies))
        order, free = in_filling_order(bins, classes - 1)
        if unlabelled:
            order, free = order + free, []
        self._bins = [bins[index] for index in order + free]
        self._cells = [cells[index] for index in order]
        self._has_free_bins = bool(free)
        self._free = summed((cells[index].kind, cells[index].weight) for index in free)
        kinds = [cells[index].kind for index in order + free]
        self._masks = [self._joins.mask(kinds[index + 1 :]) for index in range(len(order))]

    def count(self, sizes: Sequence[int], conditions: Sequence[Condition]) -> Element:
        joins, size = self._joins, sizes[-1]
        first = 0, joins.ring.one
        found = list(fillings(self._bins, len(self._cells), sizes, conditions, first, self._fill))
        if self._has_free_bins and found:
            layers: list[Layer] = [{} for _ in range(1 + size - min(left for left, *_ in found))]
            for left, field, weight in found:
                layers[size - left][field] = weight
            total = LastClass(joins, self._free, layers).total(size)
        else:
            total = sum((weight for *_, weight in found), joins.ring.zero)
        return joins.scaled(total, joins.common, comb(sum(sizes), 2))

    def _fill(
        self, index: int, field: Field, total: Element, before: int, sizes: range
    ) -> Iterator[tuple[Field, Element]]:
        joins, (kind, weight, copies), first = self._joins, self._cells[index], sizes.start
        within, row, mask = joins.codes[kind][kind], joins.rows[kind], self._masks[index]
        step = joins.one_more(field, {kind: weight})
        total = joins.scaled(total * step**first, within, comb(first, 2)) if first else total
        step = joins.scaled(step, within, first)
        field = joins.times(field, joins.raised(row, first))
        for ways in multisets(before + 1 if copies is None else copies, sizes):
            if not ways or is_zero(total):
                return
            yield field & mask, total * ways
            total, step, field = total * step, joins.scaled(step, within), joins.times(field, row)
