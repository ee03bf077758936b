"""Exponential generating functions, as the sequences of counts that they stand for.

Suppose that `left` and `right` count two kinds of structure by their number of labelled elements.
Their product counts the ways to split n elements in two, with one kind of structure on each side:

    Σ C(n, k) · across^(k(n-k)) · left(k) · right(n-k)

Each of the k(n-k) pairs that the split separates has the weight `across`. Quotients and logarithms
are defined by this product. No step divides, so the terms may be of any ring.

The n-th term of a quotient takes n²/2 products of long numbers, and most of that time goes to the
upper half of the terms. Where only the last one is wanted, `_Jump` gets it from the lower half.
"""

from collections.abc import Callable, Sequence
from functools import cache, lru_cache
from itertools import accumulate
from operator import mul
from typing import Any, TypeAlias

from wfomc.arithmetic.ring import Element

# Gives the term for a number of elements. Those that are made here compute each term only once.
Series: TypeAlias = Callable[[int], Element]

# From this many elements on, a jump is faster than the recurrence, and repays the import of FLINT.
_SHORTEST_JUMP = 80
# A jump to the n-th term takes as long as about n² / this many products of the recurrence.
_GAIN_OF_A_JUMP = 10


def terms(series: Series, number: int) -> list[Element]:
    """The first so many. They are asked for in order, which keeps a recurrence's calls shallow."""
    return list(map(series, range(number)))


@lru_cache(maxsize=64)
def binomials(n: int) -> list[int]:
    """A row of Pascal's triangle."""
    return list(accumulate(range(n), lambda ways, k: ways * (n - k) // (k + 1), initial=1))


class Labelled:
    """The arithmetic of series, for one weight of the pairs across a split."""

    def __init__(
        self,
        report: Callable[[int], None],
        across: Element = 1,
        trimmed: Callable[[Element], Element] = lambda term: term,
    ) -> None:
        """`report` is told how many products of two terms are about to be computed.

        `trimmed` may drop those monomials of a term that are too high to matter.
        """
        self._report, self._trimmed = report, trimmed
        self._across = across
        self.across_power: Series = cache(lambda exponent: across**exponent)

    def product(self, left: Sequence[Element], right: Sequence[Element]) -> Element:
        """Its n-th term, from the terms 0 to n of both factors."""
        n = len(left) - 1
        self._report(n + 1)
        splits, ways = list(map(mul, left, reversed(right))), binomials(n)
        # The splits at k and at n - k have the same weight. Horner's rule goes outwards from the
        # middle, so that no high power of `across` is ever formed.
        total = 0 if n % 2 else splits[n // 2] * ways[n // 2]
        is_weighted = self._across != 1
        for k in reversed(range((n + 1) // 2)):
            if is_weighted:
                total = total * self.across_power(n - 2 * k - 1)
            total = total + (splits[k] + splits[n - k]) * ways[k]
        return self._trimmed(total)

    def pointed(self, part: Series, rest: Series, n: int) -> Element:
        """The product's n-th term, if the first element has to be in `part`."""
        return self.product(terms(lambda k: part(k + 1), n), terms(self._beside_one(rest), n))

    def quotient(self, numerator: Series, denominator: Series) -> Series:
        """Precondition: the denominator starts with 1."""

        @cache
        def quotient(n: int) -> Element:
            below = terms(denominator, n + 1)
            # A caller that comes back for another term is likely to want them all.
            if n >= _SHORTEST_JUMP and not quotient.cache_info().currsize:
                above = terms(numerator, n + 1)
                if self._across != 0 and all(map(_is_integer, [self._across, *above, *below])):
                    self._report(n * n // _GAIN_OF_A_JUMP)
                    return int(_Jump(self, n).last_of_quotient(above, below))
            return self.product(below, [*terms(quotient, n), 0]) * -1 + numerator(n)

        return quotient

    def logarithm(self, sets: Series) -> Series:
        """The connected structures, from one element on, if `sets` counts the sets of them.

        A set is the first element's component and another set: `pointed(connected, sets)`.
        """
        shifted = self.quotient(lambda n: sets(n + 1), cache(self._beside_one(sets)))
        return lambda n: shifted(n - 1)

    def _beside_one(self, series: Series) -> Series:
        """With the weight of the pairs that join a structure to one element across the split."""
        return series if self._across == 1 else lambda n: series(n) * self.across_power(n)


def _is_integer(element: Element) -> bool:
    """Python's or FLINT's."""
    return hasattr(element, "bit_length")


class _Jump:
    """One term of a quotient N/D of integer series, by the last step of Newton's iteration.

    Let I = 1/D and Q = N/D, both cut off after half the terms. Then N/D = Q + I·N - D·(I·Q) in all
    the terms. So the long terms of N and D only meet two sums of n products, and all else is a few
    products of polynomials with short coefficients (Karp and Markstein 1997).
    """

    def __init__(self, labelled: Labelled, n: int) -> None:
        from flint import fmpz

        self._labelled, self._half = labelled, n // 2 + 1
        # A count over its scale is a coefficient of an ordinary power series.
        self._steps = [fmpz(k) * labelled.across_power(k - 1) for k in range(1, n + 1)]
        self._scales = list(accumulate(self._steps, mul, initial=fmpz(1)))

    def last_of_quotient(self, above: list[Any], below: list[Any]) -> Any:
        inverse = _inverse(self._polynomial(below), self._half)
        quotient = (self._polynomial(above) * inverse).truncate(self._half)
        product = self._labelled.product
        return product(self._counts(inverse), above) - product(
            self._counts(inverse * quotient), below
        )

    def _polynomial(self, counts: list[Any]) -> Any:
        """Of the lower half."""
        from flint import fmpq_poly, fmpz_poly

        last = self._half - 1
        factors = list(accumulate(reversed(self._steps[:last]), mul, initial=1))
        return fmpq_poly(fmpz_poly(list(map(mul, counts, reversed(factors)))), self._scales[last])

    def _counts(self, polynomial: Any) -> list[Any]:
        numerators, denominator = polynomial.numer(), polynomial.denom()
        return [numerators[k] * scale // denominator for k, scale in enumerate(self._scales)]


def _inverse(polynomial: Any, length: int) -> Any:
    """So many coefficients of the inverse of a power series that starts with 1, by doubling."""
    if length == 1:
        return polynomial.truncate(1)
    known = (length + 1) // 2
    rough = _inverse(polynomial, known)
    error = (polynomial.truncate(length) * rough).truncate(length).right_shift(known)
    return rough - (rough * error).truncate(length - known).left_shift(known)
