"""Counting where the elements' counters do not interact, as for a function or an out-degree.

If every pair table is a product of a factor for each of its two elements, then once the profiles are
chosen, each element picks its own row of atoms independently of the others.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations_with_replacement, product
from math import comb, factorial, prod
from typing import Any

from wfomc.arithmetic.ring import Element, Ring
from wfomc.backends.lifted.cells import FAR, Bits, Cells
from wfomc.backends.lifted.graph import Demands, Kind, after, is_met, summed

_Row = dict[Bits, Element]


def independent_rows(
    cells: Cells, starts: Sequence[dict[Kind, Element]], class_sizes: Sequence[int], ring: Ring
) -> "Rows | None":
    """None unless every pair table factors. Factoring takes a division, so only over the integers."""
    if ring.symbols:
        return None
    profiles = list(dict.fromkeys(profile for start in starts for profile, _ in start))
    rows: dict[tuple[Bits, Bits], _Row] = {}
    scales: dict[tuple[Bits, Bits], Fraction] = {}
    for p, q in combinations_with_replacement(profiles, 2):
        table = summed((gains, ring.embed(w)) for gains, w in cells.pair(p, q, FAR).items())
        (x, y), pivot = next(iter(table.items()), (((), ()), 1))
        rows[p, q] = mine = {a: w for (a, b), w in table.items() if b == y}
        theirs = {b: w for (a, b), w in table.items() if a == x}
        outer = {(a, b): mine[a] * theirs[b] for a, b in product(mine, theirs)}
        if outer != {gains: weight * pivot for gains, weight in table.items()}:
            return None
        # Between equal profiles the table is symmetric, so both elements can use one factor.
        rows[q, p] = mine if p == q else theirs
        scales[p, q] = Fraction(int(pivot), int(mine[x] * rows[q, p][y])) if table else Fraction(0)
    return Rows(starts, class_sizes, profiles, rows, scales, ring)


class Rows:
    def __init__(
        self,
        starts: Sequence[dict[Kind, Element]],
        class_sizes: Sequence[int],
        profiles: list[Bits],
        rows: dict[tuple[Bits, Bits], _Row],
        scales: dict[tuple[Bits, Bits], Fraction],
        ring: Ring,
    ) -> None:
        self._starts = starts
        self._class_sizes = class_sizes
        self._profiles = profiles
        self._rows = rows
        self._scales = scales
        self._ring = ring
        self._powers: dict[tuple[Demands, Bits, Bits], list[dict[Demands, Element]]] = {}
        self.degree = sum(max(len({profile for profile, _ in start}) - 1, 0) for start in starts)

    def count(self, n: int) -> Element:
        sizes = (*self._class_sizes, n - sum(self._class_sizes))
        choices = [
            list(_distributions(size, list(dict.fromkeys(profile for profile, _ in start))))
            for size, start in zip(sizes, self._starts, strict=True)
        ]
        return sum(map(self._weight, product(*choices)), self._ring.zero)

    def _weight(self, by_class: Sequence[dict[Bits, int]]) -> Element:
        """Of all the models with these numbers of each profile in each class."""
        integer: Any = self._ring.integer
        totals = {p: sum(counts.get(p, 0) for counts in by_class) for p in self._profiles}
        weight, divisor = integer(1), integer(1)
        for (p, q), scale in self._scales.items():
            pairs = comb(totals[p], 2) if p == q else totals[p] * totals[q]
            weight *= integer(scale.numerator) ** pairs
            divisor *= integer(scale.denominator) ** pairs
        for counts, start in zip(by_class, self._starts, strict=True):
            weight *= factorial(sum(counts.values())) // prod(map(factorial, counts.values()))
            for profile, count in counts.items():
                kinds = [(kind, w) for kind, w in start.items() if kind[0] == profile and count]
                weight *= (
                    sum((w * self._row_weight(kind, totals) for kind, w in kinds), integer(0))
                    ** count
                )
        return weight // divisor

    def _row_weight(self, kind: Kind, totals: dict[Bits, int]) -> Element:
        profile, demands = kind
        states = {demands: self._ring.one}
        for other, total in totals.items():
            states = summed(
                (new, weight * factor)
                for state, weight in states.items()
                for new, factor in self._power(
                    state, profile, other, total - (other == profile)
                ).items()
            )
        return sum((weight for state, weight in states.items() if is_met(state)), self._ring.zero)

    def _power(
        self, demands: Demands, profile: Bits, other: Bits, count: int
    ) -> dict[Demands, Element]:
        """What the demands can become over `count` elements of the other profile."""
        known = self._powers.setdefault((demands, profile, other), [{demands: self._ring.one}])
        while len(known) <= count:
            known.append(
                summed(
                    (new, weight * factor)
                    for state, weight in known[-1].items()
                    for gains, factor in self._rows[profile, other].items()
                    if (new := after(state, gains)) is not None
                )
            )
        return known[count]


def _distributions(size: int, profiles: list[Bits]) -> Iterator[dict[Bits, int]]:
    if not profiles:
        yield from [{}] if size == 0 else []
        return
    for count in range(size + 1) if profiles[1:] else [size]:
        yield from (
            {profiles[0]: count} | rest for rest in _distributions(size - count, profiles[1:])
        )
