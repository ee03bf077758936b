"""Numbers in input files, read exactly and within the limit on their size."""

import re
from fractions import Fraction

from wfomc.arithmetic.exact import Rational, integer_from, simplest
from wfomc.errors import InputError, Place
from wfomc.limits import Limits

# The signs of comparisons that have two spellings.
SPELLINGS = {"≤": "<=", "≥": ">=", "≠": "!="}
_NUMBER = re.compile(r"([-+]?)(?=\.?[0-9])([0-9]*)\.?([0-9]*)(?:[eE]([-+]?[0-9]+))?(?:/([0-9]+))?")
_DECIMAL_COMMA = re.compile(r"[-+]?[0-9]+,[0-9]+")


def decimal_comma(text: str) -> str:
    message = f"'{text}' has a decimal comma; write '{text.replace(',', '.')}'"
    may_group = len(text.partition(",")[2]) == 3
    return (
        f"{message}, or '{text.replace(',', '')}' if it groups thousands" if may_group else message
    )


def read_number(text: str, place: Place, limits: Limits) -> Rational:
    """An integer, a decimal, a fraction or scientific notation."""
    limits.check("number_digits", len(text), "this number", place)
    match = _NUMBER.fullmatch(text)
    if match is None:
        if _DECIMAL_COMMA.fullmatch(text):
            raise InputError(decimal_comma(text), place)
        raise InputError(f"expected a number, found '{text[:40]}'", place)
    sign, whole, decimals, exponent, denominator = match.groups()
    shift = integer_from(exponent or "0") - len(decimals)
    limits.check("number_digits", abs(shift), "this number", place)
    divisor = integer_from(denominator or "1")
    if divisor == 0:
        raise InputError("division by zero", place)
    digits = integer_from(sign + whole + decimals)
    if shift == 0 and divisor == 1:
        return digits
    return simplest(Fraction(digits * 10 ** max(shift, 0), divisor * 10 ** max(-shift, 0)))


def read_integer(text: str, place: Place, limits: Limits) -> int:
    value = read_number(text, place, limits)
    if not isinstance(value, int):
        raise InputError(f"expected a whole number, found '{text[:40]}'", place)
    return value


def read_exponent(text: str, place: Place, limits: Limits) -> Fraction:
    """The weight of a soft rule."""
    weight = read_number(text, place, limits)
    limits.check("number_digits", abs(int(weight)) // 2, "e to this power", place)
    return Fraction(weight)
