"""Weights by how many elements have each of a few kinds, and polynomials that stand for them."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, Protocol, TypeAlias

from wfomc.arithmetic.ring import Element, Powers, Ring

Censuses: TypeAlias = dict[tuple[int, ...], Element]

# Balls have a fast polynomial only with all its coefficients, and this many of those are
# affordable.
_LONGEST_DENSE = 100_000


class Recurrence(Protocol):
    def count(self, sizes: Sequence[int]) -> Element:
        """With so many elements in each class."""


class OverCensuses:
    """A recurrence in which the sizes of the first classes are summed over."""

    def __init__(self, inner: Recurrence, censuses: Censuses, ring: Ring) -> None:
        self._inner, self._censuses, self._zero = inner, censuses, ring.zero

    def count(self, sizes: Sequence[int]) -> Element:
        terms = (w * self._inner.count([*census, *sizes]) for census, w in self._censuses.items())
        return sum(terms, self._zero)


class CensusRing:
    """Another ring with one more symbol. The digits of its exponent are the sizes of the kinds.

    The first kind needs no digit, since it has the elements that are left.
    """

    def __init__(self, ring: Ring, kinds: int, elements: int) -> None:
        self._plain, self._kinds, self._elements = ring, kinds, elements
        is_dense = kinds == 2 or (ring.precision and (elements + 1) ** (kinds - 1) < _LONGEST_DENSE)
        self.ring = ring.with_symbol(sparse=not is_dense) if kinds > 1 else ring

    def lifted(self, element: Element, exponent: int = 0) -> Element:
        if self._kinds < 2:
            return element
        return self.ring.from_terms({(exponent, *p): c for p, c in self._plain.terms(element)})

    def one_at(self, place: int) -> Element:
        """What stands for one element of the kind in this place."""
        return self.lifted(self._plain.one, place and (self._elements + 1) ** (place - 1))

    def censuses(self, element: Element) -> Censuses:
        if self._kinds < 2:
            return {(self._elements,): element} if self._kinds else {}
        parts: dict[int, dict[Powers, Any]] = defaultdict(dict)
        for (exponent, *powers), coefficient in self.ring.terms(element):
            parts[exponent][tuple(powers)] = coefficient
        return {self._census(e): self._plain.from_terms(terms) for e, terms in parts.items()}

    def _census(self, exponent: int) -> tuple[int, ...]:
        base = self._elements + 1
        sizes = [exponent // base**place % base for place in range(self._kinds - 1)]
        return self._elements - sum(sizes), *sizes
