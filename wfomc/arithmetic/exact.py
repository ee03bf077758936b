"""Exact values: integers, fractions and polynomials, as weights and as counts.

Python's own long division, gcd and decimal printing take quadratic time, so long numbers go
through FLINT. It is imported only then, since the import outlasts a small count.
"""

import numbers
from collections.abc import Iterable, Mapping
from fractions import Fraction
from math import lcm
from typing import Any, NamedTuple, TypeAlias

from wfomc.naming import PROBE

# Above this many bits, FLINT repays its import.
LONG_BITS = 12_000

Rational: TypeAlias = int | Fraction
# Symbols with their positive exponents, sorted.
Monomial: TypeAlias = tuple[tuple[str, int], ...]


class Polynomial:
    """A polynomial that is not a constant. Build one with `symbol` or `polynomial`."""

    __slots__ = ("_hash", "terms")

    def __init__(self, terms: dict[Monomial, Rational]) -> None:
        self.terms = terms
        self._hash: int | None = None

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Polynomial) and self.terms == other.terms

    def __hash__(self) -> int:
        if self._hash is None:
            self._hash = hash(frozenset(self.terms.items()))
        return self._hash

    def __reduce__(self) -> tuple[Any, ...]:
        return Polynomial, (self.terms,)

    def __repr__(self) -> str:
        return text_of(self)

    def __add__(self, other: "Exact") -> "Exact":
        return polynomial([*self.terms.items(), *terms_of(other).items()])

    def __mul__(self, other: "Exact") -> "Exact":
        if other == 1:
            return self
        return polynomial(
            (monomial, times(a, b))
            for left, a in self.terms.items()
            for right, b in terms_of(other).items()
            if (monomial := joined(left, right)) is not None
        )

    __radd__ = __add__
    __rmul__ = __mul__


Exact: TypeAlias = int | Fraction | Polynomial


def joined(left: Monomial, right: Monomial) -> Monomial | None:
    """Their product, or None if that is zero."""
    if not left or not right:
        return left or right
    if left[0][0].startswith(PROBE) and right[0][0].startswith(PROBE):
        return None
    exponents = dict(left)
    for name, exponent in right:
        exponents[name] = exponents.get(name, 0) + exponent
    return tuple(sorted(exponents.items()))


def symbol(name: str, exponent: int = 1) -> Exact:
    return Polynomial({((name, exponent),): 1}) if exponent else 1


def polynomial(terms: Iterable[tuple[Monomial, Rational]]) -> Exact:
    """The sum of the terms."""
    sums: dict[Monomial, Rational] = {}
    for monomial, coefficient in terms:
        sums[monomial] = sums[monomial] + coefficient if monomial in sums else coefficient
    kept = {monomial: simplest(c) for monomial, c in sums.items() if c}
    return Polynomial(kept) if any(kept) else kept.get((), 0)


def terms_of(value: Exact) -> Mapping[Monomial, Rational]:
    return value.terms if isinstance(value, Polynomial) else {(): value}


def symbols_of(values: Iterable[Exact]) -> list[str]:
    return sorted({name for value in values for term in terms_of(value) for name, _ in term})


def common_denominator(*values: Exact) -> int:
    return lcm(*(c.denominator for value in values for c in terms_of(value).values()))


def bits_of(value: Exact) -> int:
    """About how many bits a factor of this value adds to the integers of a product."""
    height = sum(abs(c.numerator) * c.denominator for c in terms_of(value).values())
    return max(height - 1, 0).bit_length()


def simplest(value: Rational) -> Rational:
    return value.numerator if value.denominator == 1 else value


class _LowestTerms(NamedTuple):
    """Fraction copies any registered Rational without taking a gcd."""

    numerator: int
    denominator: int


numbers.Rational.register(_LowestTerms)


def quotient(numerator: Any, denominator: Any) -> Rational:
    """The exact quotient of two integers, Python's or FLINT's."""
    if denominator == 1:
        return int(numerator)
    if denominator.bit_length() < LONG_BITS:
        return simplest(Fraction(int(numerator), int(denominator)))
    from flint import fmpq

    reduced = fmpq(numerator, denominator)
    lowest: Any = _LowestTerms(int(reduced.p), int(reduced.q))
    return simplest(Fraction(lowest))


def times(left: Rational, right: Rational) -> Rational:
    top: Any = left.numerator
    bottom: Any = left.denominator
    if min(top.bit_length(), right.numerator.bit_length()) > LONG_BITS:
        from flint import fmpz

        top, bottom = fmpz(top), fmpz(bottom)
    return quotient(top * right.numerator, bottom * right.denominator)


def product(values: Iterable[Exact]) -> Exact:
    result: Exact = 1
    for value in values:
        if isinstance(result, Polynomial) or isinstance(value, Polynomial):
            result = result * value
        else:
            result = times(result, value)
    return result


def power(base: Exact, exponent: int) -> Exact:
    if not isinstance(base, Polynomial):
        return base**exponent
    result: Exact = 1
    for bit in f"{exponent:b}":
        result = result * result * (base if bit == "1" else 1)
    return result


def integer_from(digits: str) -> int:
    """Like `int`, whatever the interpreter's limit on digits."""
    if len(digits) < 600:
        return int(digits)
    from flint import fmpz

    return int(fmpz(digits.removeprefix("+")))


def text_of(value: Exact) -> str:
    """`12`, `-27/10`, or a polynomial as SymPy would read it: `3*w**2/2 - w + 1`."""
    if isinstance(value, Polynomial):
        return _polynomial_text(value)
    if value.denominator != 1:
        return f"{text_of(value.numerator)}/{text_of(value.denominator)}"
    if value.numerator.bit_length() < 2000:
        return str(value.numerator)
    from flint import fmpz

    return str(fmpz(value.numerator))


def _polynomial_text(value: Polynomial) -> str:
    names = symbols_of([value])
    pieces = []
    for monomial in sorted(value.terms, key=lambda m: [-dict(m).get(name, 0) for name in names]):
        coefficient = value.terms[monomial]
        factors = [name if power == 1 else f"{name}**{power}" for name, power in monomial]
        if abs(coefficient.numerator) != 1 or not factors:
            factors.insert(0, text_of(abs(coefficient.numerator)))
        below = "" if coefficient.denominator == 1 else f"/{text_of(coefficient.denominator)}"
        pieces.append(f"{'-' if coefficient < 0 else '+'} {'*'.join(factors)}{below}")
    text = " ".join(pieces)
    return text[2:] if text[0] == "+" else "-" + text[2:]


def to_sympy(value: Exact) -> Any:
    """Built from objects: a symbol's name is never parsed."""
    import sympy

    return sympy.Add(
        *(
            sympy.Mul(
                sympy.Rational(coefficient.numerator, coefficient.denominator),
                *(sympy.Symbol(name) ** power for name, power in monomial),
            )
            for monomial, coefficient in terms_of(value).items()
        )
    )


def from_sympy(expression: Any) -> Exact:
    """Precondition: it is a polynomial with rational coefficients."""
    return polynomial(
        (
            tuple(
                sorted(
                    (base.name, int(p)) for base, p in term.as_powers_dict().items() if base != 1
                )
            ),
            Fraction(int(coefficient.p), int(coefficient.q)),
        )
        for term, coefficient in expression.expand().as_coefficients_dict().items()
    )
