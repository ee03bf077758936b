"""Cardinality constraints as polynomial weights.

Give every literal of a constraint an extra weight t^coefficient. The count becomes a polynomial in
t, and the answer is the sum of the coefficients whose degree meets the condition. Degrees above
the bound never matter, so the arithmetic drops them as it goes.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import product
from math import prod
from typing import Any, NamedTuple

from wfomc.arithmetic.ball_ring import BallRing
from wfomc.arithmetic.condition import Condition
from wfomc.arithmetic.enclosure import Enclosure
from wfomc.arithmetic.exact import Exact, Monomial, polynomial, quotient
from wfomc.arithmetic.gradient import Taped
from wfomc.arithmetic.ring import Element, Ring
from wfomc.naming import PROBE

# Each lower bound that is counted by its complement doubles the number of evaluations.
_MOST_COMPLEMENTS = 3
# With fewer terms than one in this many degrees, a polynomial is cheaper as a list of its terms.
_SPARSE = 4


class Tally(NamedTuple):
    symbol: str
    condition: Condition
    largest: int  # the highest degree that can occur
    values: int | None = None  # at most how many degrees occur, if large coefficients make them few

    @property
    def degree(self) -> int:
        """About the highest degree that has to be computed."""
        bound = self.largest if self.condition.modulus else self.condition.bound
        return max(0, min(bound, self.largest))

    @property
    def is_sparse(self) -> bool:
        return self.values is not None and self.largest > _SPARSE * self.values


class Window(NamedTuple):
    """One evaluation: its sign, the conditions it selects by, and the degrees it needs."""

    sign: int
    conditions: dict[str, Condition]
    degrees: dict[str, int]


def dimension(tallies: Sequence[Tally]) -> int:
    """How many coefficients a value can have."""
    return prod(min(tally.degree + 1, tally.values or tally.degree + 1) for tally in tallies)


def windows(tallies: Sequence[Tally]) -> Iterator[Window]:
    """Signed evaluations that add up to the constrained count.

    "At least k" is "anything" less "at most k - 1", which needs degree k only.
    """
    choices: list[list[tuple[int, Tally | None, int]]] = []
    complements = 0
    for tally in tallies:
        if tally.condition.modulus or tally.condition.comparison in ("=", "<="):
            choices.append([(1, tally, tally.degree)])
        elif complements < _MOST_COMPLEMENTS:
            complements += 1
            opposite = tally._replace(condition=tally.condition.negated())
            choices.append([(1, None, 0), (-1, opposite, tally.degree)])
        else:
            choices.append([(1, tally, tally.largest)])
    for chosen in product(*choices):
        kept = [(tally, degree) for _, tally, degree in chosen if tally is not None]
        yield Window(
            prod(sign for sign, _, _ in chosen),
            {tally.symbol: tally.condition for tally, _ in kept},
            {tally.symbol: degree for tally, degree in kept},
        )


class Total:
    """Collects the selected coefficients of several windows."""

    def __init__(self, precision: int = 0) -> None:
        self._precision = precision
        self._sums: dict[Monomial, Any] = {}

    def add(
        self,
        ring: Ring,
        value: Element,
        sign: int,
        conditions: Mapping[str, Condition],
        divisor: Any = 1,
        probe: str | None = None,
    ) -> None:
        """With a probe, the value is its coefficient."""
        for named, coefficient in ring.named_terms(value):
            named |= {probe: 1} if probe else {}
            if all(condition.holds(named.pop(name, 0)) for name, condition in conditions.items()):
                monomial = tuple(sorted((name, power) for name, power in named.items() if power))
                share = coefficient if divisor == 1 else ring.quotient(coefficient, divisor)
                self._sums[monomial] = share * sign + self._sums.get(monomial, 0)

    def over(self, denominators: Iterable[tuple[int, int]], bits: float) -> Exact:
        """Divided by these powers, which are about so long."""
        ring = Ring((), {}, bits)
        integer = (BallRing(ring, self._precision) if self._precision else ring).integer
        denominator = prod(
            (integer(base) ** times for base, times in denominators), start=integer(1)
        )
        if self._precision:
            return Enclosure({m: c / denominator for m, c in self._sums.items()}, self._precision)
        return polynomial((m, quotient(c, denominator)) for m, c in self._sums.items())


def constrained(
    evaluate: Callable[[Ring], Element],
    symbols: Sequence[str],
    tallies: Sequence[Tally],
    bits: float,
    precision: int = 0,
) -> Total:
    """The part of what `evaluate` computes that meets the tallies, in the other symbols."""
    own = {tally.symbol for tally in tallies}
    others = [name for name in symbols if name not in own and not name.startswith(PROBE)]
    total = Total(precision)
    for sign, conditions, degrees in windows(tallies):
        ring = Ring([*others, *degrees], degrees, bits)
        ring = BallRing(ring, precision) if precision else ring
        ring = Taped(ring) if any(name.startswith(PROBE) for name in symbols) else ring
        total.add(ring, evaluate(ring), sign, conditions)
    return total
