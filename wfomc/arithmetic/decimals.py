"""Decimal results: certified ones, for Markov networks, and those of approximate counters."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from typing import Any, NamedTuple

from wfomc.arithmetic.exact import Rational, text_of


class Rounded(NamedTuple):
    """`mantissa` * 10^`exponent`. If it is certified, every digit of the mantissa is correct."""

    mantissa: int
    exponent: int
    is_certified: bool

    @property
    def digits(self) -> int:
        return len(text_of(abs(self.mantissa)))

    def as_fraction(self) -> Fraction:
        return self.mantissa * Fraction(10) ** self.exponent

    def __str__(self) -> str:
        """An approximate value starts with a tilde."""
        prefix = ("" if self.is_certified else "~") + ("-" if self.mantissa < 0 else "")
        digits = text_of(abs(self.mantissa))
        point = len(digits) + self.exponent  # digits before the decimal point
        if self.mantissa == 0:
            return prefix + "0"
        if -3 <= point <= 0:
            return f"{prefix}0.{'0' * -point}{digits}"
        if 0 < point <= min(6, len(digits)):
            return f"{prefix}{digits[:point]}.{digits[point:]}".removesuffix(".")
        return f"{prefix}{digits[0]}.{digits[1:]}".removesuffix(".") + f"e{point - 1:+03d}"


@contextmanager
def _precision(bits: int) -> Iterator[Any]:
    import flint

    before = flint.ctx.prec
    flint.ctx.prec = bits
    try:
        yield flint
    finally:
        flint.ctx.prec = before


def approximately(value: Rational, digits: int) -> Rounded:
    """The value that a floating-point counter gave, to as many digits as it is good for."""
    rounded = certified(value, [], 4 * digits + 64, digits, settle=True)
    assert rounded is not None
    return rounded._replace(is_certified=False)


def exponential(exponent: Fraction, bits: int) -> Fraction:
    """A fraction within a factor 1 ± 2^-bits of e to the exponent."""
    with _precision(bits + 2) as flint:
        mantissa, shift = (+_exp(flint, exponent)).mid().man_exp()
    return Fraction(int(mantissa) * Fraction(2) ** int(shift))


def _exp(flint: Any, exponent: Fraction) -> Any:
    with _precision(flint.ctx.prec + 32 + int(abs(exponent)).bit_length()):
        return flint.arb(flint.fmpq(exponent.numerator, exponent.denominator)).exp()


def certified(
    value: Rational, stand_ins: Sequence[tuple[Fraction, int]], bits: int, digits: int, settle: bool
) -> Rounded | None:
    """The correctly rounded true value, or None if `bits` do not decide it.

    `value` is a polynomial with non-negative coefficients, or a ratio of two, evaluated at
    `exponential(w, bits)` instead of e^w. `stand_ins` lists each w with the most that its degree
    can be. A value that lies exactly between two roundings is never decided; with `settle` it gets
    the nearer one as far as these bits tell.
    """
    if value == 0:
        return Rounded(0, 0, True)
    with _precision(2 * bits + 64) as flint:
        arb = flint.arb
        ball = arb(flint.fmpz(abs(value.numerator))) / arb(flint.fmpz(value.denominator))
        for exponent, degree in stand_ins:
            used = exponential(exponent, bits)
            drift = (_exp(flint, exponent) / flint.fmpq(used.numerator, used.denominator)) ** degree
            ball *= drift.union(1 / drift)
        scale = int((ball.mid().log() / arb(10).log()).mid().floor().unique_fmpz()) - digits
        while True:  # from one digit too many, since the logarithm may be a hair off
            nudged = ball / arb(10) ** scale + arb(0.5)
            if nudged.mid() < 10**digits:
                break
            scale += 1
        mantissa = (nudged.mid() if settle else nudged).floor().unique_fmpz()
    if mantissa is None:
        return None
    return Rounded(int(mantissa) if value > 0 else -int(mantissa), scale, True)
