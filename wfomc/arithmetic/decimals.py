"""Decimal results: certified ones, for Markov networks, and those of approximate counters."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from math import log10
from typing import Any, NamedTuple, TypeAlias

from wfomc.arithmetic.exact import Rational, text_of
from wfomc.forking import ForkSafeLock

# A FLINT ball: a midpoint, and a radius within which the true value is certain to lie.
Ball: TypeAlias = Any

# FLINT has one precision for all threads.
_precision_lock = ForkSafeLock()


class Rounded(NamedTuple):
    """`mantissa` * 10^`exponent`. If it is certified, it is the correctly rounded value."""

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
def precision(bits: int) -> Iterator[Any]:
    """Gives the module `flint`, set to compute balls of this many bits."""
    import flint

    with _precision_lock:
        before = flint.ctx.prec
        flint.ctx.prec = bits
        try:
            yield flint
        finally:
            flint.ctx.prec = before


def ball_of(value: Rational) -> Ball:
    import flint

    return flint.arb(flint.fmpz(value.numerator)) / flint.arb(flint.fmpz(value.denominator))


def rounded(value: Rational, digits: int) -> Rounded:
    """An exact value, correctly rounded. A tie goes to the even digit."""
    if value == 0:
        return Rounded(0, 0, True)
    from flint import fmpz

    top, bottom = fmpz(abs(value.numerator)), fmpz(value.denominator)
    # From a few digits too many, since the lengths tell the size only roughly.
    scale = int((top.bit_length() - bottom.bit_length()) * log10(2)) - digits - 2
    top, bottom = top * fmpz(10) ** max(-scale, 0), bottom * fmpz(10) ** max(scale, 0)
    while True:
        mantissa, rest = divmod(top, bottom)
        mantissa += int(2 * rest + mantissa % 2 > bottom)
        if mantissa < fmpz(10) ** digits:
            return Rounded(int(mantissa if value > 0 else -mantissa), scale, True)
        scale, bottom = scale + 1, bottom * 10


def approximately(value: Rational, digits: int) -> Rounded:
    """The value that a floating-point counter gave, to as many digits as it is good for."""
    return rounded(value, digits)._replace(is_certified=False)


def exponential(exponent: Fraction, bits: int) -> Fraction:
    """A fraction within a factor 1 ± 2^-bits of e to the exponent."""
    with precision(bits + 2):
        mantissa, shift = (+_exp(exponent)).mid().man_exp()
    return Fraction(int(mantissa) * Fraction(2) ** int(shift))


def _exp(exponent: Fraction) -> Ball:
    import flint

    with precision(flint.ctx.prec + 32 + int(abs(exponent)).bit_length()):
        return ball_of(exponent).exp()


def drift(stand_ins: Sequence[tuple[Fraction, int]], bits: int) -> Ball:
    """A ball around 0 that holds the relative error of every product of stand-ins.

    `stand_ins` lists each w, for which `exponential(w, bits)` was used instead of e^w, with the
    most times that it can be a factor.
    """
    factor = ball_of(1)
    for exponent, degree in stand_ins:
        most = (_exp(exponent) / ball_of(exponential(exponent, bits))) ** degree
        factor *= most.union(1 / most)
    error = factor - 1
    return error.union(-error)


def certified(ball: Ball, digits: int) -> Rounded | None:
    """What every number in the ball rounds to, or None if they differ."""
    if ball.is_zero():
        return Rounded(0, 0, True)
    if not ball.is_finite() or ball.rel_accuracy_bits() < 2:
        return None
    size, ten = abs(ball), ball_of(10)
    limit = 10**digits
    # From one digit too many, since the logarithm may be a hair off.
    scale = int((size.mid().log() / ten.log()).mid().floor().unique_fmpz()) - digits
    while (nudged := size / ten**scale + 0.5) >= limit:
        scale += 1
    mantissa = nudged.floor().unique_fmpz()
    if mantissa is None or not nudged < limit:
        return None
    return Rounded(int(mantissa if ball > 0 else -mantissa), scale, True)


def best_guess(ball: Ball, digits: int) -> Rounded:
    """For a ball that `certified` cannot round: only as many digits as are right within one."""
    known = min(digits, int((ball.rel_accuracy_bits() - 1) * log10(2)))
    if known < 1:
        return Rounded(0, 0, False)
    mantissa, shift = ball.lower().man_exp() if ball > 0 else ball.upper().man_exp()
    return approximately(int(mantissa) * Fraction(2) ** int(shift), known)


def logarithm_text(value: Rational | Rounded, digits: int) -> str:
    """The decimal logarithm of the value's size, to as many of the digits as are certain."""
    size = abs(value.as_fraction() if isinstance(value, Rounded) else Fraction(value))
    if size in (0, 1):
        return "0" if size else "-inf"
    with precision(8 * digits + 64) as flint:
        is_near_one = Fraction(1, 2) < size < 2
        ball = ball_of(size - is_near_one)
        if isinstance(value, Rounded):
            ball += ball_of(Fraction(10) ** value.exponent) * flint.arb(0, 0.5)
        ball = (ball.log1p() if is_near_one else ball.log()) / ball_of(10).log()
        found = (certified(ball, d) for d in range(digits, 0, -1))
        result = next(filter(None, found), None) or certified(ball.mid(), 1)
    assert result is not None
    return (
        f"{float(result.as_fraction()):.{result.digits}g}"
        if result.exponent > -300
        else str(result)
    )
