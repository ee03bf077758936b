"""Signed sums over the ways to cut a graph into layers, for a sentence without counters.

This is the sum of wfomc/rewrites/blocks.py for `Acyclic` and for strong components. All arcs
between layers lead to the later one, and each layer has the sign -1. So the sum for a set of
elements is minus that over its last layer, which may not be empty, and the sum for the rest.

Many cells look alike to the elements of later layers. Such cells form a group, and a set of
elements is known by its census: how many it has in each group. With one group, as for acyclic
graphs by their sources, the census is just the size. The layers can be taken in either direction,
so the one with the fewest groups is used.
"""

from collections.abc import Iterable, Sequence
from functools import cache
from itertools import compress, product, repeat
from math import comb, prod
from typing import TypeAlias

from wfomc.arithmetic.ring import Element, is_zero
from wfomc.arithmetic.series import Labelled, Series, binomials
from wfomc.backends.lifted.cells import APART, DOWNSTREAM, FAR
from wfomc.backends.lifted.graph import Graph
from wfomc.backends.lifted.work import COLUMN, did
from wfomc.logic.axioms import Shape

_Census: TypeAlias = tuple[int, ...]
_Table: TypeAlias = list[list[Element]]


def layered_sums(graph: Graph, shape: Shape) -> Series | None:
    """For ACYCLIC or ALTERNATING, and a static graph with one class.

    None if each of several cells is a group of its own. The census machine is then faster.
    """
    inside, sign = (APART, -1) if shape is Shape.ACYCLIC else (FAR, 1)
    weights = [graph.starts[0][cell] * sign for cell in range(graph.size)]
    within, onward = graph.joins(inside), graph.joins(DOWNSTREAM)
    if graph.size == 1:  # all layers of one size weigh the same, so this is a geometric series
        layer = cache(lambda k: weights[0] ** k * within[0][0] ** comb(k, 2))
        return Labelled(did, onward[0][0]).quotient(lambda n: int(n == 0), layer)
    exact = graph.exact or graph
    rows, exact_onward = exact.joins(inside), exact.joins(DOWNSTREAM)
    groups, backwards = _groups(rows, exact_onward), _groups(rows, _transposed(exact_onward))
    if len(backwards) < len(groups):
        groups, onward = backwards, _transposed(onward)
    return _ByCensus(weights, groups, within, onward).total if len(groups) < graph.size else None


def _transposed(table: _Table) -> _Table:
    return list(map(list, zip(*table, strict=True)))


def _groups(within: _Table, onward: _Table) -> list[list[int]]:
    groups: dict[tuple[Element, ...], list[int]] = {}
    for cell, (beside, later) in enumerate(zip(within, onward, strict=True)):
        groups.setdefault((*beside, *later), []).append(cell)
    return list(groups.values())


def _censuses(n: int, groups: int) -> list[_Census]:
    if groups == 1:
        return [(n,)]
    return [(k, *rest) for k in range(n + 1) for rest in _censuses(n - k, groups - 1)]


class _ByCensus:
    def __init__(
        self, weights: Sequence[Element], groups: list[list[int]], within: _Table, onward: _Table
    ) -> None:
        """The tables have the weight of a pair in one layer, and from an earlier one to a later."""
        self._weights, self._groups = weights, groups
        self._within = [[within[g[0]][h[0]] for h in groups] for g in groups]
        self._from_groups = [[onward[g[0]][cell] for g in groups] for cell in range(len(weights))]
        self._sum = cache(self._signed_sum)
        self._layer = cache(self._pairs_within)
        self._newcomers = cache(self._next_elements)

    def total(self, n: int) -> Element:
        def ways(census: _Census) -> int:
            return prod(comb(sum(census[: g + 1]), size) for g, size in enumerate(census))

        return sum(self._sum(census) * ways(census) for census in _censuses(n, len(self._groups)))

    def _signed_sum(self, census: _Census) -> Element:
        """For one way to deal the elements to the groups."""
        if not any(census):
            return 1
        # In this order a census comes after those within it, so the calls stay shallow.
        *befores, _ = product(*(range(size + 1) for size in census))
        rests = list(map(self._sum, befores))
        # The terms are kept as columns, since a loop in Python would outlast their arithmetic.
        is_alive = [not is_zero(rest) for rest in rests]
        layers = list(compress(product(*(range(size, -1, -1) for size in census)), is_alive))
        did(len(layers) * (1 + len(census)), COLUMN)
        ways = map(prod, compress(product(*map(binomials, census)), is_alive))
        newcomers = map(self._newcomers, compress(befores, is_alive))
        powers: Iterable[Iterable[Element]] = map(map, repeat(pow), newcomers, layers)
        columns = ways, map(self._layer, layers), map(prod, powers), compress(rests, is_alive)
        return sum(map(prod, zip(*columns, strict=True))) * -1

    def _pairs_within(self, layer: _Census) -> Element:
        return prod(
            self._within[g][h] ** (comb(size, 2) if g == h else size * layer[h])
            for g, size in enumerate(layer)
            for h in range(g + 1)
        )

    def _next_elements(self, before: _Census) -> list[Element]:
        """For each group, the weight of an element in the layer that comes after this census."""
        return [
            sum(prod(map(pow, self._from_groups[c], before), start=self._weights[c]) for c in group)
            for group in self._groups
        ]
