"""Conditions whose bound may grow with the sizes of the domains."""

from collections.abc import Mapping
from typing import NamedTuple

from wfomc.arithmetic.condition import AT_LEAST_ONE, Condition


class Bound(NamedTuple):
    """`scale` times the value, less a multiple of each size in `growth`, meets the condition."""

    condition: Condition
    growth: tuple[tuple[str, int], ...] = ()  # domains, each with its multiple
    scale: int = 1  # 1 if there is no growth

    def at(self, sizes: Mapping[str, int]) -> Condition:
        """The condition on the value."""
        if not self.growth:
            return self.condition
        shift = sum(multiple * sizes[domain] for domain, multiple in self.growth)
        return self.condition.after(-shift).divided(self.scale)

    def divided(self, factor: int) -> "Bound":
        """From one on a positive multiple of the value, the bound on the value itself."""
        if not self.growth:
            return Bound(self.condition.divided(factor))
        return self._replace(scale=self.scale * factor)


SOME = Bound(AT_LEAST_ONE)
EXACTLY_ONE = Bound(Condition("=", 1))
AT_MOST_ONE = Bound(Condition("<=", 1))
