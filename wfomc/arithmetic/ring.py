"""The ring that a count is computed in: integers, or integer polynomials cut off at set degrees.

Elements support `+`, `*` and `**`, are hashable, are false when zero, and mix with plain
integers. Those of a `BallRing` only do the arithmetic, and are `== 0` when they are certainly zero.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import islice
from math import inf
from typing import Any, TypeAlias

from wfomc.arithmetic import horner
from wfomc.arithmetic.exact import LONG_BITS, Exact, symbol, terms_of
from wfomc.arithmetic.truncated import Series, Truncated, Wrapped
from wfomc.naming import NameSupply

Element: TypeAlias = Any
Powers: TypeAlias = tuple[int, ...]

# The highest degree of a polynomial that is factored.
_MOST_FACTORED = 64


class Ring:
    precision = 0  # of balls; 0 is exact

    def __init__(
        self,
        symbols: Sequence[str],
        degrees: Mapping[str, int],
        bits: float,
        sparse: bool = False,
        roots: int = 1,
    ) -> None:
        """Terms above `degrees` are dropped; other symbols of a weight count as 1.

        `bits` is about how long the integers get. With `sparse`, most degrees will not occur. The
        ring has so many `roots` of unity.
        """
        self.roots = roots
        self.exact = self  # the ring that another is made from
        # A symbol that is cut off at degree 0 is just zero.
        self._vanishing = {name for name in symbols if degrees.get(name) == 0}
        kept = (name for name in symbols if name not in self._vanishing)
        self._root = NameSupply(symbols).mark("root")
        self.symbols = symbols = (*kept, *[self._root] * (roots > 2))
        self.degrees = [degrees.get(name) for name in symbols]
        self.integer: Any = int
        if symbols or bits > LONG_BITS:
            import flint

            self.integer = flint.fmpz
        self.is_sparse = len(symbols) > (0 if sparse or roots > 2 else 1)
        if self.is_sparse:
            self._context = flint.fmpz_mpoly_ctx.get(("x", len(symbols)), "lex")
            self._ideal = [
                (i, degree, self._context.gen(i) ** (degree + 1))
                for i, degree in enumerate(self.degrees)
                if degree is not None
            ]
        if roots > 2:
            root = self._context.gen(len(symbols) - 1)
            cyclotomic = flint.fmpz_poly.cyclotomic(roots).coeffs()
            modulus: Any = sum(c * root**power for power, c in enumerate(cyclotomic))
            self._ideal.append((len(symbols) - 1, len(cyclotomic) - 2, modulus))
        self.zero = self.embed(0)
        self.one = self.embed(1)

    def embed(self, weight: Exact) -> Element:
        """Precondition: the weight's coefficients are integers."""
        terms: dict[Powers, int] = {}
        for monomial, coefficient in terms_of(weight).items():
            powers = tuple(dict(monomial).get(name, 0) for name in self.symbols)
            if fits(powers, self.degrees) and self._vanishing.isdisjoint(dict(monomial)):
                terms[powers] = terms.get(powers, 0) + coefficient.numerator
        return self.from_terms(terms)

    def from_terms(self, terms: dict[Powers, Any]) -> Element:
        if not self.symbols:
            return self.integer(terms.get((), 0))
        if self.is_sparse:
            return Truncated(self._context.from_dict(terms), self._ideal)
        from flint import fmpz_poly

        return Series.of(fmpz_poly(dense(terms)), self._length)

    @property
    def _length(self) -> int | None:
        return None if self.degrees[0] is None else self.degrees[0] + 1

    def root(self, exponent: int) -> Element:
        """A power of a primitive root of unity."""
        exponent %= self.roots
        root = symbol(self._root, exponent) if self.roots > 2 else 1 - 2 * exponent
        return self.embed(root) * self.one

    def quotient(self, coefficient: Any, divisor: Any) -> Any:
        """Precondition: it is whole."""
        return coefficient // divisor

    def around(self, element: Element) -> Element:
        """What stands here for an element of the ring `exact`."""
        return element

    def divided(self, element: Element, divisor: Any) -> Element:
        """Precondition: the integer divides each coefficient."""
        if divisor == 1:
            return element
        return self.from_terms({p: self.quotient(c, divisor) for p, c in self.terms(element)})

    def constant(self, element: Element) -> int | None:
        """The integer that it is, if it has no symbol. Precondition: the ring is exact."""
        terms = list(islice(self.terms(element), 2))
        if terms[1:] or (terms and any(terms[0][0])):
            return None
        return int(terms[0][1]) if terms else 0

    def with_symbol(self, sparse: bool) -> "Ring":
        """With a new symbol before the others, which is never cut off."""
        old = {s: d for s, d in zip(self.symbols, self.degrees, strict=True) if s != self._root}
        degrees = {name: degree for name, degree in old.items() if degree is not None}
        return Ring([NameSupply(old).mark("new"), *old], degrees, inf, sparse, self.roots)

    def factors(self, element: Element) -> tuple[int, dict[Element, int]]:
        """An integer and powers of polynomials whose product it is. Most short ones are prime."""
        if not self.symbols:
            return int(element), {}
        if max(max(powers) for powers, _ in self.terms(element)) > _MOST_FACTORED:
            return 1, {element: 1}
        try:
            content, parts = element.raw.factor()
        except OverflowError:  # python-flint cannot sort factors that have long coefficients
            return 1, {element: 1}
        found = {type(element)(part, element.cut): int(times) for part, times in parts}
        if element.low:
            found[self.from_terms({(1,): 1})] = element.low
        return int(content), found

    def polynomial(self, coefficients: list[Element]) -> Callable[[Element], Element]:
        """As a function. The constant term comes first."""
        if self.symbols or self.integer is int:
            return horner.plain(coefficients)
        from flint import arb_poly

        return horner.in_parts(coefficients, arb_poly if self.precision else horner.over_integers)

    def plain(self, element: Element) -> Element:
        """The element as a plain integer if it is a short constant, since those are faster."""
        if isinstance(element, Wrapped):
            if (constant := self.constant(element)) is None:
                return element
            element = self.integer(constant)
        return int(element) if element.bit_length() < 63 else element

    def terms(self, element: Element) -> Iterator[tuple[tuple[int, ...], Any]]:
        """The exponents, in the order of `symbols`, and the coefficient of each term."""
        raw, low = (element.raw, element.low) if isinstance(element, Wrapped) else (element, 0)
        if not self.symbols:
            yield (), raw
        elif not self.is_sparse:
            yield from (((power,), c) for power, c in enumerate(raw.coeffs(), low) if c)
        else:
            yield from ((tuple(map(int, powers)), c) for powers, c in raw.terms())

    def named_terms(self, element: Element) -> Iterator[tuple[dict[str, int], Any]]:
        return ((dict(zip(self.symbols, p, strict=True)), c) for p, c in self.terms(element))


def is_zero(element: Element) -> bool:
    """In any ring. For a ball, `!= 0` would ask whether it is certainly not zero."""
    return bool(element == 0)


def fits(powers: Powers, degrees: Sequence[int | None]) -> bool:
    return all(d is None or p <= d for p, d in zip(powers, degrees, strict=True))


def dense(terms: dict[Powers, Any]) -> list[Any]:
    return [terms.get((p,), 0) for p in range(max(terms, default=(0,))[0] + 1)]
