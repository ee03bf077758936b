"""Cardinality constraints as polynomial weights.

Give every literal of a constraint an extra weight t^coefficient. The count becomes a polynomial in
t, and the answer is the sum of the coefficients whose degree meets the condition. Degrees above
the bound never matter, so the arithmetic drops them as it goes.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import product
from math import prod
from typing import Any, NamedTuple

from wfomc.arithmetic.condition import Condition
from wfomc.arithmetic.exact import Exact, Monomial, polynomial, quotient
from wfomc.arithmetic.ring import Element, Ring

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


def tally_symbol(index: int) -> str:
    return f"#{index}"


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

    def __init__(self) -> None:
        self._sums: dict[Monomial, Any] = {}

    def add(
        self, ring: Ring, value: Element, sign: int, conditions: Mapping[str, Condition]
    ) -> None:
        for powers, coefficient in ring.terms(value):
            named = dict(zip(ring.symbols, powers, strict=True))
            if all(condition.holds(named.pop(name, 0)) for name, condition in conditions.items()):
                monomial = tuple(sorted((name, power) for name, power in named.items() if power))
                self._sums[monomial] = coefficient * sign + self._sums.get(monomial, 0)

    def over(self, denominator: Any) -> Exact:
        return polynomial((m, quotient(c, denominator)) for m, c in self._sums.items())


def constrained(
    evaluate: Callable[[Ring], Element],
    symbols: Sequence[str],
    tallies: Sequence[Tally],
    bits: float,
) -> Total:
    """The part of what `evaluate` computes that meets the tallies, in the other symbols."""
    own = {tally.symbol for tally in tallies}
    total = Total()
    for sign, conditions, degrees in windows(tallies):
        ring = Ring([*(name for name in symbols if name not in own), *degrees], degrees, bits)
        total.add(ring, evaluate(ring), sign, conditions)
    return total
