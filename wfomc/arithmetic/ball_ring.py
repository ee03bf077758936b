"""Rings whose integers are balls, so that their length stays fixed."""

from collections.abc import Iterator, Sequence
from operator import add
from typing import Any

from wfomc.arithmetic.ring import Element, Powers, Ring, dense, fits, is_zero
from wfomc.arithmetic.truncated import Series


class BallRing(Ring):
    """Another ring with balls for its integers. FLINT must be at this precision meanwhile."""

    def __init__(self, exact: Ring, precision: int) -> None:
        from flint import arb

        vars(self).update(vars(exact))
        self.precision, self.integer = precision, arb
        self.zero, self.one = self.embed(0), self.embed(1)

    def around(self, element: Element) -> Element:
        return self.from_terms(dict(self.exact.terms(element)))

    def from_terms(self, terms: dict[Powers, Any]) -> Element:
        from flint import arb, arb_poly

        if not self.symbols:
            return +arb(terms.get((), 0))
        if self.is_sparse:
            return _Balls({powers: +arb(c) for powers, c in terms.items() if c}, self.degrees)
        return Series.of(arb_poly(dense(terms)) * 1, self._length)

    def with_symbol(self, sparse: bool) -> Ring:
        return BallRing(self.exact.with_symbol(sparse), self.precision)

    def quotient(self, coefficient: Any, divisor: Any) -> Any:
        return coefficient / divisor

    def plain(self, element: Element) -> Element:
        return 0 if is_zero(element) else 1 if not self.symbols and element == 1 else element

    def terms(self, element: Element) -> Iterator[tuple[Powers, Any]]:
        terms = element.terms if self.is_sparse else dict(super().terms(element))
        return ((powers, c) for powers, c in terms.items() if not c.is_zero())


class _Balls:
    """A polynomial in several symbols, term by term. FLINT has none with balls."""

    __slots__ = ("degrees", "terms")

    def __init__(self, terms: dict[Powers, Any], degrees: Sequence[int | None]) -> None:
        self.terms = terms
        self.degrees = degrees

    def __bool__(self) -> bool:
        return bool(self.terms)

    def __eq__(self, other: object) -> bool:
        return other == 0 and not self

    def _terms_of(self, other: Any) -> dict[Powers, Any]:
        if isinstance(other, _Balls):
            return other.terms
        return {} if is_zero(other) else {(0,) * len(self.degrees): other}

    def __add__(self, other: Any) -> "_Balls":
        terms = dict(self.terms)
        for powers, ball in self._terms_of(other).items():
            terms[powers] = terms[powers] + ball if powers in terms else ball
        return _Balls(terms, self.degrees)

    def __mul__(self, other: Any) -> "_Balls":
        terms: dict[Powers, Any] = {}
        for right, b in self._terms_of(other).items():
            for left, a in self.terms.items():
                if fits(powers := tuple(map(add, left, right)), self.degrees):
                    terms[powers] = terms[powers] + a * b if powers in terms else a * b
        return _Balls(terms, self.degrees)

    __radd__ = __add__
    __rmul__ = __mul__

    def __pow__(self, exponent: int) -> "_Balls":
        from flint import arb

        result = _Balls(self._terms_of(arb(1)), self.degrees)
        for bit in f"{exponent:b}":
            result = result * result * self if bit == "1" else result * result
        return result
