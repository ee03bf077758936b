"""Counting without an order or counters: a sum over how many elements each cell has.

The cells are filled one after another. All that the filled ones mean to the rest is their field:
for each later cell, the weight of joining one of its elements to all of theirs. Fillings with equal
fields are added up, which does for any graph what van Bremen and Kuželka's symmetric cliques do.
Their independent cells come last, and need no sum at all: m elements weigh (Σ weight·field)^m.
"""

from collections.abc import Sequence
from itertools import compress
from math import comb, gcd
from operator import add, mul

from wfomc.arithmetic.ring import Element, Ring, is_zero
from wfomc.backends.lifted.graph import Graph, summed
from wfomc.backends.lifted.work import COLUMN, did

_Field = tuple[Element, ...]
_Layer = dict[_Field, Element]
_Joins = list[list[Element]]

# Beyond this many cells, choosing their order would take longer than it saves.
_MOST_ORDERED = 40


class CellSum:
    def __init__(self, graph: Graph, class_sizes: Sequence[int]) -> None:
        """`class_sizes` leaves out the last class, which takes the other elements."""
        self._ring = ring = graph.ring
        self._class_sizes = class_sizes
        joins, one = graph.joins()
        # A factor of every pair is taken out, to keep the numbers short.
        self._common = 1
        if not ring.symbols and not ring.precision:
            self._common = gcd(*(int(weight) for row in joins for weight in row)) or 1
            joins = [[weight // self._common for weight in row] for row in joins]
        later = independent = _independent_cells(list(graph.starts[-1]), joins)
        self._last_weights = [graph.starts[-1][cell] for cell in independent]
        self._last_within = (joins[later[0]][later[0]] if later else one) * ring.one
        self._stages: list[list[_Stage]] = []
        for start in reversed(graph.starts):
            cells = [c for c in start if self._stages or c not in independent]
            twins: dict[_Field, list[int]] = {}
            for cell in cells:
                twins.setdefault(tuple(joins[cell][c] for c in (*cells, *later)), []).append(cell)
            groups = {group[0]: group for group in twins.values()}
            order = _filling_order(list(groups), later, joins)
            stages: list[_Stage] = []
            for cell in reversed(order):
                weights, row = [start[twin] for twin in groups[cell]], joins[cell]
                stages.insert(0, _Stage(weights, row[cell], [row[c] for c in later], ring))
                later = [*groups[cell], *later]
            self._stages.insert(0, stages)
        self._first_field = (one,) * len(later)
        # By the number of the last class's elements that are not in independent cells.
        self._layers: list[_Layer] = []

    def count(self, sizes: Sequence[int]) -> Element:
        ring, n, size = self._ring, sum(sizes), sizes[-1]
        while len(self._layers) <= size and (not self._layers or any(self._stages[-1])):
            self._layers.append(
                _next_layer(self._stages[-1], {} if self._layers else self._named())
            )
        terms = []
        ways = ring.integer(1)
        for filled, layer in enumerate(self._layers[: size + 1]):
            did(1 + 2 * len(layer))
            rest = size - filled
            bases = [
                (_dot(field, self._last_weights, ring), value) for field, value in layer.items()
            ]
            if not ring.precision:
                bases = list(summed(bases).items())
            powers = (value if base == 1 else value * base**rest for base, value in bases)
            terms.append((sum(powers, ring.zero) * ways, comb(rest, 2)))
            ways = ring.quotient(ways * rest, filled + 1)
        return _polynomial_at(self._last_within, terms) * ring.integer(self._common) ** comb(n, 2)

    def _named(self) -> _Layer:
        """The fields after all the classes but the last."""
        layer = {self._first_field: self._ring.one}
        for stages, size in zip(self._stages, self._class_sizes, strict=False):
            layer = _next_layer(stages, layer)
            for _ in range(size):
                layer = _next_layer(stages, {})
        return layer


def _dot(field: _Field, weights: Sequence[Element], ring: Ring) -> Element:
    """The weight of one more element, in any of the field's first cells."""
    return sum(map(mul, field[1:], weights[1:]), field[0] * weights[0]) if weights else ring.zero


def _polynomial_at(x: Element, terms: list[tuple[Element, int]]) -> Element:
    """The sum of coefficient * x^exponent, for falling exponents.

    Neighbours are combined in rounds, so that long numbers are multiplied only a few times.
    """
    while len(terms) > 1:
        pairs = zip(terms[::2], terms[1::2], strict=False)
        odd_one = terms[-1:] * (len(terms) % 2)
        terms = [(a * x ** (i - j) + b, j) for (a, i), (b, j) in pairs] + odd_one
    return terms[0][0] * x ** terms[0][1]


def _next_layer(stages: Sequence["_Stage"], layer: _Layer) -> _Layer:
    for stage in stages:
        layer = stage.advance(layer)
    return layer


class _Stage:
    """Fills cells that look alike to the later ones, and so count as one.

    Each call is for one more element in them and the earlier ones together. The fillings are kept
    as columns, since a loop over them in Python would take longer than their arithmetic.
    """

    def __init__(
        self, weights: list[Element], within: Element, onward: list[Element], ring: Ring
    ) -> None:
        self._weights = weights
        self._within = None if within == 1 else within * ring.one
        self._onward = onward
        self._ring = ring
        self._values: list[Element] = []
        self._steps: list[Element] = []  # the weight of one more element
        self._fields: list[int] = []
        self._befores: list[int] = []  # how many elements the earlier cells have
        self._ways: list[Element] = []  # to pick those, by their number, as far as it occurs
        self._total = -1
        self._known: list[_Field] = []
        self._numbers: dict[_Field, int] = {}
        self._successors: dict[int, int] = {}

    def __bool__(self) -> bool:
        """Whether any filling can still grow."""
        return bool(self._values)

    def advance(self, earlier: _Layer) -> _Layer:
        """`earlier` has the fields of the earlier cells when they hold all the elements."""
        did(len(self._values) + len(earlier), COLUMN)
        self._total += 1
        self._grow()
        for field, value in earlier.items():
            self._values.append(value)
            self._steps.append(_dot(field, self._weights, self._ring))
            self._fields.append(self._number(field[len(self._weights) :]))
            self._befores.append(self._total)
        terms = map(mul, self._values, map(self._binomials().__getitem__, self._befores))
        if len(set(self._fields)) == 1:
            return summed([(self._known[self._fields[0]], sum(terms, self._ring.zero))])
        layer = summed(zip(self._fields, terms, strict=True))
        return {self._known[field]: value for field, value in layer.items()}

    def _grow(self) -> None:
        if 0 in self._steps:
            alive = [not is_zero(step) for step in self._steps]
            for column in (self._values, self._steps, self._fields, self._befores):
                column[:] = compress(column, alive)
        self._values = list(map(mul, self._values, self._steps))
        if self._within is not None:
            self._steps = [step * self._within for step in self._steps]
        for number in set(self._fields) - self._successors.keys():
            self._successors[number] = self._number(
                tuple(map(mul, self._known[number], self._onward))
            )
        self._fields = list(map(self._successors.__getitem__, self._fields))

    def _binomials(self) -> list[Element]:
        """The next row of Pascal's triangle."""
        ring, ways, total = self._ring, self._ways, self._total
        ways = [ring.integer(1), *map(add, ways, ways[1:])]
        for k in range(len(ways), self._befores[-1] + 1 if self._befores else 0):
            ways.append(ring.quotient(ways[-1] * (total - k + 1), k))
        self._ways = ways
        return ways

    def _number(self, field: _Field) -> int:
        number = self._numbers.setdefault(field, len(self._known))
        if number == len(self._known):
            self._known.append(field)
        return number


def _independent_cells(cells: list[int], joins: _Joins) -> list[int]:
    """A large set of cells in which every join has one and the same weight, found greedily."""
    best: list[int] = []
    for first in cells:
        chosen = [first]
        within = joins[first][first]
        for cell in cells:
            if cell != first and all(joins[cell][other] == within for other in (cell, *chosen)):
                chosen.append(cell)
        # Among equals, a cell whose own joins weigh something: here those cost least.
        best = max(
            best, chosen, key=lambda c: (len(c), bool(c) and joins[c[0]][c[0]] not in (0, 1))
        )
    return best


def _filling_order(cells: list[int], later: list[int], joins: _Joins) -> list[int]:
    """An order that keeps the fields few."""
    order: list[int] = []
    left = list(cells)

    def variety(cell: int) -> int:
        columns = [other for other in (*left, *later) if other != cell]
        return len({tuple(joins[row][column] for column in columns) for row in (*order, cell)})

    while left and len(cells) <= _MOST_ORDERED:
        order.append(cell := min(left, key=variety))
        left.remove(cell)
    return [*order, *left]
