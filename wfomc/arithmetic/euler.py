"""The Euler transform and its inverse: multisets of connected structures, up to isomorphism.

Point at one of the n elements of a multiset. It lies in a component of some size k, of which the
multiset has at least one copy, or at least two, and so on. Taking those copies off leaves another
multiset, so

    n · multisets(n) = Σ k · connected(k) · multisets(n - k · copies),  over all k and copies.

With weights, so many copies of a component weigh what one does when all weights are raised to that
exponent. So each series here comes as a family, with one member for each exponent.
"""

from collections.abc import Callable
from fractions import Fraction
from functools import cache
from typing import TypeAlias

from wfomc.arithmetic.exact import Exact, product
from wfomc.arithmetic.series import Series, terms

Family: TypeAlias = Callable[[int], Series]


class Unlabelled:
    def __init__(
        self, report: Callable[[int], None], is_weighted: bool, trimmed: Callable[[Exact], Exact]
    ) -> None:
        """`report` and `trimmed` are as for `Labelled`."""
        self._trimmed = trimmed
        self._report = report
        self._is_weighted = is_weighted

    def pointed(self, parts: Family, rests: Family, n: int, largest: int) -> Exact:
        """The sum above, over n, for components up to the largest size.

        Both families are asked by the number of copies.
        """
        total: Exact = 0
        for copies in range(1, n + 1):
            part = parts(copies if self._is_weighted else 1)
            rest = terms(rests(copies), n - copies + 1)
            self._report(most := min(largest, n // copies))
            for k in range(1, most + 1):
                total = total + product([part(k), k, rest[n - k * copies]])
        return self._trimmed(product([total, Fraction(1, n)]))

    def inverse(self, multisets: Family) -> Family:
        """The connected structures, from one element on."""

        @cache
        def connected(exponent: int) -> Series:
            whole = multisets(exponent)

            def term(n: int) -> Exact:
                smaller = self.pointed(lambda c: connected(c * exponent), lambda _: whole, n, n - 1)
                return product([whole(n) + smaller * -1])

            return cache(term)

        return connected
