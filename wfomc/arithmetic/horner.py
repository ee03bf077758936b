"""Polynomials that are evaluated at many points, and whose coefficients are longer than those."""

from collections.abc import Callable
from functools import partial, reduce
from typing import Any, TypeAlias

Polynomial: TypeAlias = Callable[[Any], Any]

# FLINT evaluates a long polynomial by halves, which is slower here than Horner's rule on its parts.
_PART = 32
_WORD = 64


def plain(coefficients: list[Any]) -> Polynomial:
    """Over any ring. The constant term comes first."""
    return partial(_value, coefficients)


def in_parts(coefficients: list[Any], make: Callable[[list[Any]], Polynomial]) -> Polynomial:
    parts = [make(coefficients[i : i + _PART]) for i in range(0, len(coefficients), _PART)]
    return (lambda x: _value([part(x) for part in parts], x**_PART)) if parts[1:] else parts[0]


def over_integers(coefficients: list[Any]) -> Polynomial:
    """A power of two that divides all the coefficients is taken out. It is often most of them."""
    from flint import fmpz, fmpz_poly

    if any(_twos(end) < _WORD for end in (coefficients[0], coefficients[-1])):
        return fmpz_poly(coefficients)
    twos = min(map(_twos, coefficients))
    odd = fmpz_poly([fmpz(c) >> twos for c in coefficients])
    return lambda x: odd(x) << twos


def _twos(number: Any) -> int:
    return max((number & -number).bit_length() - 1, 0)


def _value(coefficients: list[Any], x: Any) -> Any:
    return reduce(lambda total, coefficient: total * x + coefficient, reversed(coefficients))
