"""Counting without an order or counters: a sum over how many elements each cell has.

The cells are filled one after another. All that the filled ones mean to the rest is their field:
for each later cell, the weight of joining one of its elements to all of theirs. Fillings with equal
fields are added up, which does for any graph what van Bremen and Kuželka's symmetric cliques do.
Their independent cells come last, and need no sum at all: m elements weigh (Σ weight·field)^m.
"""

from collections.abc import Sequence
from math import comb, gcd

from wfomc.arithmetic.ring import Element
from wfomc.backends.lifted.cells import FAR
from wfomc.backends.lifted.graph import Graph, summed

_Field = tuple[Element, ...]
_Layer = dict[_Field, Element]

# Beyond this many cells, choosing their order would take longer than it saves.
_MOST_ORDERED = 40


class CellSum:
    def __init__(self, graph: Graph, class_sizes: Sequence[int]) -> None:
        """`class_sizes` leaves out the last class, which takes the other elements."""
        self._ring = graph.ring
        self._class_sizes = class_sizes
        self._joins = joins = graph.weights(FAR)
        # A factor of every pair is taken out, to keep the numbers short.
        self._common = 1
        if not graph.ring.symbols:
            self._common = gcd(*(int(weight) for row in joins for weight in row)) or 1
            self._joins = joins = [[weight // self._common for weight in row] for row in joins]
        self._independent = _independent_cells(list(graph.starts[-1]), joins)
        self._last_weights = [graph.starts[-1][cell] for cell in self._independent]
        later = self._independent
        self._stages: list[list[_Stage]] = []
        self.degree = 1  # of the number of steps, as a polynomial in n
        for start in reversed(graph.starts):
            cells = [c for c in start if self._stages or c not in self._independent]
            stages: list[_Stage] = []
            order, rank = _filling_order(cells, later, joins)
            for cell in reversed(order):
                stages.insert(
                    0, _Stage(start[cell], joins[cell][cell], [joins[cell][c] for c in later])
                )
                later = [cell, *later]
            self._stages.insert(0, stages)
            self.degree = self.degree + rank
        self._first_field = (self._ring.one,) * len(later)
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
            rest = size - filled
            bases = summed((self._base(field), value) for field, value in layer.items())
            powers = (value if base == 1 else value * base**rest for base, value in bases.items())
            terms.append((sum(powers, ring.zero) * ways, comb(rest, 2)))
            ways = ways * rest // (filled + 1)
        cells = self._independent
        total = _polynomial_at(self._joins[cells[0]][cells[0]] if cells else ring.one, terms)
        return total * ring.integer(self._common) ** comb(n, 2)

    def _base(self, field: _Field) -> Element:
        """The weight of one more element, in any of the independent cells."""
        return sum((w * f for w, f in zip(self._last_weights, field, strict=True)), self._ring.zero)

    def _named(self) -> _Layer:
        """The fields after all the classes but the last."""
        layer = {self._first_field: self._ring.one}
        for stages, size in zip(self._stages, self._class_sizes, strict=False):
            layer = _next_layer(stages, layer)
            for _ in range(size):
                layer = _next_layer(stages, {})
        return layer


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
    """Fills one cell. Each call is for one more element in it and the earlier ones together."""

    def __init__(self, weight: Element, within: Element, onward: list[Element]) -> None:
        self._weight = weight
        self._within = within
        self._onward = onward
        self._total = -1
        # For each filling so far: its weight, the weight of one more element, its field, and how
        # many elements the earlier cells have.
        self._fillings: list[tuple[Element, Element, int, int]] = []
        self._ways: dict[int, int] = {}  # to pick the earlier cells' elements, by their number
        self._fields: list[_Field] = []
        self._numbers: dict[_Field, int] = {}
        self._successors: dict[int, int] = {}

    def __bool__(self) -> bool:
        """Whether any filling can still grow."""
        return bool(self._fillings)

    def advance(self, earlier: _Layer) -> _Layer:
        """`earlier` has the fields of the earlier cells when they hold all the elements."""
        self._total = total = self._total + 1
        within, successor = self._within, self._successor
        self._fillings = [
            (grown, step * within, successor(field), before)
            for value, step, field, before in self._fillings
            if (grown := value * step)
        ]
        self._fillings += [
            (value, self._weight * field[0], self._number(field[1:]), total)
            for field, value in earlier.items()
        ]
        ways = self._ways = {
            before: self._ways[before] * total // (total - before) if before < total else 1
            for before in {filling[3] for filling in self._fillings}
        }
        layer = summed((field, value * ways[before]) for value, _, field, before in self._fillings)
        return {self._fields[field]: value for field, value in layer.items()}

    def _number(self, field: _Field) -> int:
        number = self._numbers.setdefault(field, len(self._fields))
        if number == len(self._fields):
            self._fields.append(field)
        return number

    def _successor(self, number: int) -> int:
        if number not in self._successors:
            pairs = zip(self._fields[number], self._onward, strict=True)
            self._successors[number] = self._number(tuple([f * w for f, w in pairs]))
        return self._successors[number]


def _independent_cells(cells: list[int], joins: list[list[Element]]) -> list[int]:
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


def _filling_order(
    cells: list[int], later: list[int], joins: list[list[Element]]
) -> tuple[list[int], int]:
    """An order that keeps the fields few, and the most ways in which filled cells differ."""
    order: list[int] = []
    left = list(cells)
    most = 0

    def variety(cell: int) -> int:
        columns = [other for other in (*left, *later) if other != cell]
        return len({tuple(joins[row][column] for column in columns) for row in (*order, cell)})

    while left and len(cells) <= _MOST_ORDERED:
        order.append(cell := min(left, key=variety))
        left.remove(cell)
        most = max(most, variety(cell))
    return [*order, *left], most + len(left)
