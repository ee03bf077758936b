"""How many fields can occur, as a power of the size.

A field is linear in the sizes of the cells that made it. If that map has rank d, there are about
C(n + d, d) fields. The rank depends only on which cells are left, and not on the order of the
others.
"""

from collections.abc import Sequence
from functools import cache
from itertools import chain
from operator import sub

from wfomc.backends.lifted.sums.joins import Field, Joins

# No plan could afford a higher rank, so this many fields tell that of them all.
_HIGHEST = 12
_PRIME = (1 << 31) - 1


class FieldRanks:
    """For a class with these cells and this size. `earlier` has the fields of the other classes."""

    def __init__(
        self, joins: Joins, cells: Sequence[int], earlier: Sequence[Field], size: int
    ) -> None:
        self._joins, self._cells = joins, cells
        # A few such fields multiply the cost of every plan alike.
        is_many = len(earlier) > max(size // 4, _HIGHEST)
        self._sample = earlier[:: len(earlier) // _HIGHEST] if is_many else []
        self._exponents = cache(joins.exponents)
        self._known: dict[object, int] = {}

    def of_states(self, left: tuple[int, ...]) -> int:
        """Of the fields on the cells that are left, with the number of elements elsewhere."""
        return self._rank(left, left, counts_elements=True)

    def of_rows(self, left: tuple[int, ...]) -> int:
        """Of those fields alone, where a factor that all their cells share does not count."""
        return self._rank(left, left, is_relative=True)

    def seen_from(self, seen: tuple[int, ...], left: tuple[int, ...]) -> int:
        """Of what those fields say of some of the cells."""
        return self._rank(left, seen)

    def _rank(
        self,
        left: tuple[int, ...],
        seen: tuple[int, ...],
        counts_elements: bool = False,
        is_relative: bool = False,
    ) -> int:
        if (key := (left, seen, counts_elements, is_relative)) not in self._known:
            joins, mask = self._joins, self._joins.mask(seen)
            sources = {
                (joins.rows[c] & mask, counts_elements) for c in self._cells if c not in left
            }
            vectors = []
            for field, count in sources | {(field & mask, False) for field in self._sample}:
                each = [self._exponents(joins.code(field, cell)) for cell in seen]
                if is_relative:
                    each = [list(map(sub, exponents, each[0])) for exponents in each]
                vectors.append([count, *chain.from_iterable(each)])
            self._known[key] = _rank_of([*map(list, set(zip(*vectors, strict=True)))])
        return self._known[key]


def _rank_of(vectors: list[list[int]]) -> int:
    """By Gauss's elimination, modulo a large prime."""
    rank = 0
    while (vectors := [vector for vector in vectors if any(vector)]) and rank < _HIGHEST:
        pivot, rank = vectors.pop(), rank + 1
        place, entry = next((i, entry) for i, entry in enumerate(pivot) if entry)
        for vector in vectors:
            if factor := vector[place]:
                vector[:] = [
                    (a * entry - b * factor) % _PRIME for a, b in zip(vector, pivot, strict=True)
                ]
    return rank
