"""Balls that know which product of exact weights they stand for.

The recurrences add up the terms whose fields are equal, and balls cannot be compared. So each
weight is written over coprime factors, and two products are equal when their exponents are.
"""

from collections.abc import Iterable
from math import gcd
from typing import Any

from wfomc.arithmetic.ball_ring import BallRing
from wfomc.arithmetic.ring import Element

_BITS = 48  # for each exponent
_SIGN_CARRY = 2


class Traced:
    """`code` has the sign in its lowest bit and then the exponents, or is None for zero."""

    __slots__ = ("ball", "code")

    def __init__(self, code: int | None, ball: Element) -> None:
        self.code = code
        self.ball = ball

    def __bool__(self) -> bool:
        return self.code is not None

    def __eq__(self, other: object) -> bool:
        return self.code == (other.code if isinstance(other, Traced) else {0: None, 1: 0}[other])  # type: ignore[index]

    def __hash__(self) -> int:
        return hash(self.code)

    def __mul__(self, other: Any) -> Any:
        """Times anything but another of its kind, it is a plain ball."""
        if not isinstance(other, Traced):
            return self.ball * other
        if self.code is None or other.code is None:
            return self if self.code is None else other
        return Traced((self.code + other.code) & ~_SIGN_CARRY, self.ball * other.ball)


def traced(table: list[list[Element]], ring: BallRing) -> tuple[list[list[Traced]], Traced]:
    """The table of exact weights, and 1."""
    factored = {weight: ring.exact.factors(weight) for row in table for weight in row if weight}
    numbers = _coprime(abs(content) for content, _ in factored.values())
    bases = [*numbers, *{name for _, parts in factored.values() for name in parts}]
    codes: dict[Element, int] = {}
    for weight, (content, parts) in factored.items():
        exponents: dict[Any, int] = dict(parts)
        for base in numbers:
            while content % base == 0:
                content, exponents[base] = content // base, exponents.get(base, 0) + 1
        shifted = (exponents.get(base, 0) << _BITS * i for i, base in enumerate(bases))
        codes[weight] = 2 * _SIGN_CARRY * sum(shifted) + (content < 0)
    rows = [[Traced(codes.get(weight), ring.around(weight)) for weight in row] for row in table]
    return rows, Traced(0, ring.one)


def _coprime(numbers: Iterable[int]) -> list[int]:
    """Pairwise coprime numbers, of which each of the given ones is a product."""
    bases: list[int] = []
    waiting = list(set(numbers))
    while waiting:
        if (number := waiting.pop()) == 1:
            continue
        shared = next((base for base in bases if gcd(base, number) > 1), None)
        if shared is None:
            bases.append(number)
        else:
            bases.remove(shared)
            common = gcd(shared, number)
            waiting += [common, shared // common, number // common]
    return bases
