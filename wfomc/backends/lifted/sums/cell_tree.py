"""Summing cells out along a tree, where few pairs of them interact.

A node stands for some cells. Given a field, its *row* has, for each m, the weight of all ways to
put m elements into those cells. Rows are kept by their fields, and a field says only what the other
cells mean to these. So where a node borders on d other cells, about n^d rows are computed, however
many cells there are: the nodes are those of a tree decomposition of the cells that interact.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import accumulate, repeat
from operator import add, getitem, mul

from wfomc.arithmetic.ring import Element, Ring
from wfomc.backends.lifted.sums.joins import ZERO, CellWeights, Code, Field, Joins
from wfomc.backends.lifted.work import COLUMN, did

_Row = list[Element]
# Longer rows of Pascal's triangle would take too much memory to keep.
_MOST_KEPT = 600


class Binomials:
    """Rows of Pascal's triangle, in a ring's own integers."""

    def __init__(self, ring: Ring) -> None:
        self._ring = ring
        self._rows: dict[int, _Row] = {}

    def __call__(self, m: int) -> _Row:
        if m not in self._rows:
            ring, one = self._ring, self._ring.integer(1)
            above = self._rows.pop(m - 1, None) if m > _MOST_KEPT else self._rows.get(m - 1)
            if above is None:
                ways = accumulate(
                    range(m), lambda c, k: ring.quotient(c * (m - k), k + 1), initial=one
                )
                self._rows[m] = list(ways)
            else:
                self._rows[m] = _below(above)
        return self._rows[m]


class Node:
    def __init__(self, joins: Joins, cells: Iterable[int]) -> None:
        self.joins = joins
        self.cells = tuple(cells)
        self.mask = joins.mask(self.cells)
        self._rows: dict[Field, _Row] = {}

    def row(self, field: Field, size: int) -> _Row:
        """At least as far as `size`."""
        field &= self.mask
        row = self._rows.get(field) or self._rows.setdefault(field, [self.joins.ring.one])
        if len(row) <= size:
            sizes = range(len(row), size + 1)
            # What the field gives to every cell alike is a factor of each element.
            codes = [(cell, self.joins.code(field, cell)) for cell in self.cells]
            if shared := self.joins.shared_by(code for _, code in codes):
                plain = field - self.joins.field((c, shared) for c, code in codes if code != ZERO)
                did(len(sizes))
                factor = self.joins.value(shared)
                powers = accumulate(repeat(factor, len(sizes) - 1), mul, initial=factor ** len(row))
                row += map(mul, self.row(plain, size)[len(row) :], powers)
            else:
                row.extend(self._entries(field, sizes))
        return row

    def at(self, field: Field, size: int) -> Element:
        """One entry of the row, without those before it."""
        return next(iter(self._entries(field & self.mask, range(size, size + 1))))

    def _entries(self, field: Field, sizes: range) -> Iterable[Element]:
        raise NotImplementedError


class Independent(Node):
    """Cells whose joins all weigh `within`. Each element picks its cell on its own."""

    def __init__(self, joins: Joins, weights: CellWeights) -> None:
        super().__init__(joins, weights)
        self.weights = weights
        self.within = next((joins.codes[cell][cell] for cell in weights), 0)

    def row(self, field: Field, size: int) -> _Row:
        did(size + 1, COLUMN)
        first = self.joins.one_more(field, self.weights)
        powers = accumulate(repeat(first, size), mul, initial=self.joins.ring.one)
        if not self.within:
            return list(powers)
        return list(self.joins.each_scaled(powers, self.within, _pairs(size)))


class Pivot(Node):
    """Sums over how many elements some twin cells have, and leaves the others to `rest`.

    For each m, the sum is a polynomial in the weight of one such element. Where `shares`, many
    fields differ only in that weight, and the polynomials are kept for them.
    """

    def __init__(self, twins: Independent, rest: Node, binomials: Binomials, shares: bool) -> None:
        super().__init__(twins.joins, (*twins.cells, *rest.cells))
        self._twins, self._rest, self._binomials, self._shares = twins, rest, binomials, shares
        self._polynomials: dict[Field, list[Callable[[Element], Element]]] = {}
        self._ways: dict[int, _Row] = {}

    def _entries(self, field: Field, sizes: range) -> Iterator[Element]:
        point, onward = self.joins.one_more(field, self._twins.weights), field & self._rest.mask
        if self._shares:
            known = self._polynomials.setdefault(onward, [])
            known.extend(self._sums(onward, range(len(known), sizes.stop)))
            polynomials: Iterable[Callable[[Element], Element]] = known[sizes.start : sizes.stop]
        else:
            polynomials = self._sums(onward, sizes)
        for m, polynomial in zip(sizes, polynomials, strict=True):
            did(m, COLUMN // 3)
            yield polynomial(point)

    def _sums(self, field: Field, sizes: range) -> Iterator[Callable[[Element], Element]]:
        joins, rows = self.joins, []
        for others in reversed(range(sizes.stop if sizes else 0)):
            rows.append(self._rest.row(field, others))
            field = joins.times(field, joins.rows[self._twins.cells[0]])
        for m in sizes:
            did(m, COLUMN)
            entries = map(getitem, rows, range(m, -1, -1))
            yield joins.ring.polynomial(list(map(mul, entries, self._ways_among(m))))

    def _ways_among(self, m: int) -> _Row:
        """The weight of picking k of m elements, and of joining those to each other."""
        if not (within := self._twins.within):
            return self._binomials(m)
        if m not in self._ways:
            self._ways[m] = list(self.joins.each_scaled(self._binomials(m), within, _pairs(m)))
        return self._ways[m]


class Product(Node):
    """Two nodes, between whose cells every join weighs `across`."""

    def __init__(self, left: Node, right: Node, across: Code, binomials: Binomials) -> None:
        super().__init__(left.joins, (*left.cells, *right.cells))
        self._sides, self._across, self._binomials = (left, right), across, binomials

    def _entries(self, field: Field, sizes: range) -> Iterator[Element]:
        left, right = (side.row(field, sizes[-1]) for side in self._sides)
        for m in sizes:
            terms = map(mul, map(mul, left, self._binomials(m)), right[m::-1])
            yield _over_splits(self.joins, self._across, list(terms))


class Power(Node):
    """Three or more parts that are alike, with joins of weight `across` between any two of them.

    Miller's recurrence takes the time of a single product. For the series P = A^t, it compares the
    coefficients of A·P' = t·A'·P. So entry m of P is a sum like that of the product A·P, in which
    t·C(m - 1, k - 1) - C(m - 1, k) stands for C(m, k). Those have both signs, and so do not suit
    balls.
    """

    def __init__(
        self, first: Node, parts: Sequence[Sequence[int]], across: Code, binomials: Binomials
    ) -> None:
        super().__init__(first.joins, (cell for part in parts for cell in part))
        self._first, self._times, self._across = first, len(parts), across
        self._binomials = binomials

    def at(self, field: Field, size: int) -> Element:
        return self.row(field, size)[size]

    def _entries(self, field: Field, sizes: range) -> Iterator[Element]:
        part, whole = self._first.row(field, sizes[-1]), self._rows[field]
        is_plain = all(entry == 1 for entry in part)
        above = self._binomials(sizes.start - 1)
        ways = [self._times * a - b for a, b in zip([0, *above], [*above, 0], strict=True)]
        for _ in sizes:  # `whole` grows by each entry that is yielded
            factors = ways[1:] if is_plain else map(mul, ways[1:], part[1:])
            terms = [self.joins.ring.zero, *map(mul, reversed(whole), factors)]
            yield _over_splits(self.joins, self._across, terms)
            ways = _below(ways)


def _below(row: _Row) -> _Row:
    """The next row by Pascal's rule."""
    return [row[0], *map(add, row, row[1:]), row[-1]]


def _over_splits(joins: Joins, across: Code, terms: _Row) -> Element:
    """Adds up the terms for splitting m elements into k and m - k, with the joins across."""
    did(m := len(terms) - 1)
    if not across:
        return sum(terms[1:], terms[0])
    # From the middle out. The terms for k and for m - k have equally many joins.
    smaller = range(m // 2, -1, -1)
    mirrored = list(map(add, terms[m // 2 :: -1], terms[(m + 1) // 2 :]))
    if m % 2 == 0:
        mirrored[0] = terms[m // 2]
    return joins.power_sum(across, mirrored, [k * (m - k) for k in smaller])


def _pairs(size: int) -> Iterator[int]:
    """How many there are among 0, 1, … `size` elements."""
    return accumulate(range(size), initial=0)
