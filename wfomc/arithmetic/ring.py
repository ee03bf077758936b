"""The ring that a count is computed in: integers, or integer polynomials cut off at set degrees.

Elements support `+`, `*` and `**`, are hashable, are false when zero, and mix with plain
integers.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import Any, TypeAlias

from wfomc.arithmetic.exact import LONG_BITS, Exact, terms_of

Element: TypeAlias = Any


class Ring:
    def __init__(
        self, symbols: Sequence[str], degrees: Mapping[str, int], bits: float, sparse: bool = False
    ) -> None:
        """Terms above `degrees` are dropped; other symbols of a weight count as 1.

        `bits` is about how long the integers get. With `sparse`, most degrees will not occur.
        """
        # A symbol that is cut off at degree 0 is just zero.
        self._vanishing = {name for name in symbols if degrees.get(name) == 0}
        self.symbols = symbols = tuple(name for name in symbols if name not in self._vanishing)
        self._degrees = [degrees.get(name) for name in symbols]
        self.integer: Any = int
        if symbols or bits > LONG_BITS:
            import flint

            self.integer = flint.fmpz
        self._is_sparse = len(symbols) > (0 if sparse else 1)
        if self._is_sparse:
            self._context = flint.fmpz_mpoly_ctx.get(("x", len(symbols)), "lex")
            self._ideal = [
                (i, degree, self._context.gen(i) ** (degree + 1))
                for i, degree in enumerate(self._degrees)
                if degree is not None
            ]
        self.zero = self.embed(0)
        self.one = self.embed(1)

    def embed(self, weight: Exact) -> Element:
        """Precondition: the weight's coefficients are integers."""
        terms: dict[tuple[int, ...], int] = {}
        for monomial, coefficient in terms_of(weight).items():
            powers = tuple(dict(monomial).get(name, 0) for name in self.symbols)
            fits = all(d is None or p <= d for p, d in zip(powers, self._degrees, strict=True))
            if fits and self._vanishing.isdisjoint(name for name, power in monomial if power):
                terms[powers] = terms.get(powers, 0) + coefficient.numerator
        if not self.symbols:
            return self.integer(terms.get((), 0))
        if self._is_sparse:
            return _Truncated(self._context.from_dict(terms), self._ideal)
        from flint import fmpz_poly

        dense = fmpz_poly([terms.get((p,), 0) for p in range(max(terms, default=(0,))[0] + 1)])
        return _Series(dense, None if self._degrees[0] is None else self._degrees[0] + 1)

    def plain(self, element: Element) -> Element:
        """The element as a plain integer if it is a short constant, since those are faster."""
        if isinstance(element, _Wrapped):
            terms = list(islice(self.terms(element), 2))
            if terms[1:] or (terms and any(terms[0][0])):
                return element
            element = terms[0][1] if terms else 0
        return int(element) if element.bit_length() < 63 else element

    def terms(self, element: Element) -> Iterator[tuple[tuple[int, ...], Any]]:
        """The exponents, in the order of `symbols`, and the coefficient of each term."""
        raw = element.raw if isinstance(element, _Wrapped) else element
        if not self.symbols:
            yield (), raw
        elif not self._is_sparse:
            yield from (((power,), c) for power, c in enumerate(raw.coeffs()) if c)
        else:
            yield from ((tuple(map(int, powers)), c) for powers, c in raw.terms())


class _Wrapped:
    """A FLINT polynomial whose products are truncated by `cut`."""

    __slots__ = ("cut", "raw")

    def __init__(self, raw: Any, cut: Any) -> None:
        self.raw = raw
        self.cut = cut

    def __bool__(self) -> bool:
        return not self.raw.is_zero()

    def __eq__(self, other: object) -> bool:
        return bool(self.raw == (other.raw if isinstance(other, _Wrapped) else other))

    def __hash__(self) -> int:
        return hash(tuple(self.raw.coeffs()))

    def __add__(self, other: Any) -> "_Wrapped":
        return type(self)(
            self.raw + (other.raw if isinstance(other, _Wrapped) else other), self.cut
        )

    def __mul__(self, other: Any) -> "_Wrapped":
        if isinstance(other, _Wrapped):
            return type(self)(self._product(other.raw), self.cut)
        return type(self)(self.raw * other, self.cut)

    __radd__ = __add__
    __rmul__ = __mul__

    def __pow__(self, exponent: int) -> "_Wrapped":
        result = type(self)(self.raw**0, self.cut)
        for bit in f"{exponent:b}":
            result = result * result * self if bit == "1" else result * result
        return result

    def _product(self, other: Any) -> Any:
        raise NotImplementedError


class _Series(_Wrapped):
    """In one symbol. `cut` is the number of coefficients kept, or None for all."""

    __slots__ = ()

    def _product(self, other: Any) -> Any:
        return self.raw * other if self.cut is None else self.raw.mul_low(other, self.cut)


class _Truncated(_Wrapped):
    """Term by term. `cut` lists a symbol's index, its top degree and the power above it."""

    __slots__ = ()

    def _product(self, other: Any) -> Any:
        result = self.raw * other
        degrees = result.degrees()
        for index, degree, power in self.cut:
            if degrees[index] > degree:
                result %= power
        return result
