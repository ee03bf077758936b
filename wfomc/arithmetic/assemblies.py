"""Counting structures by their number of components, from the counts of the connected ones.

A structure is its first component and the rest, which has one component less. Up to isomorphism no
component is the first, and several equal ones come off at a time; see `euler.py`. `Attach` hides
that difference.
"""

from collections.abc import Callable, Sequence
from functools import cache
from typing import TypeAlias

from wfomc.arithmetic.condition import Condition
from wfomc.arithmetic.ring import Element
from wfomc.arithmetic.series import Series

# Counts the structures on n elements. For each number of components that may come off at a time,
# its first argument gives the series of what is left.
Attach: TypeAlias = Callable[[Callable[[int], Series], int], Element]


class Assemblies:
    def __init__(self, connected: Series, attach: Attach, total: Series | None = None) -> None:
        """`total` counts the structures with any number of components, if that is known."""
        self._attach = attach
        self._total = total or cache(lambda n: attach(lambda _: self._total, n) if n else 1)
        self._by_number: list[Series] = [lambda n: int(n == 0), lambda n: n and connected(n)]

    def count(self, n: int, conditions: Sequence[Condition]) -> Element:
        """Of those whose number of components meets the conditions."""
        allowed = [k for k in range(n + 1) if all(c.holds(k) for c in conditions)]
        others = sorted(set(range(n + 1)).difference(allowed))
        # Each further component costs a series, so the side with the smaller numbers is summed.
        if allowed[-1:] <= others[-1:]:
            return sum(self._with_exactly(k, n) for k in allowed)
        return sum(self._with_exactly(k, n) for k in others) * -1 + self._total(n)

    def _with_exactly(self, number: int, n: int) -> Element:
        while len(self._by_number) <= number:
            self._by_number.append(self._next_series(len(self._by_number)))
        for fewer in range(2, number):  # in order, which keeps the calls shallow
            self._by_number[fewer](n - number + fewer)
        return self._by_number[number](n)

    def _next_series(self, number: int) -> Series:
        def rest(copies: int) -> Series:
            return self._by_number[number - copies] if copies <= number else lambda n: 0

        return cache(lambda n: self._attach(rest, n) if n >= number else 0)
