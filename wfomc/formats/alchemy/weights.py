"""The weight in front of a rule: a number, or the logarithm of one."""

from fractions import Fraction
from typing import Any, NamedTuple

from lark import Token

from wfomc.errors import InputError
from wfomc.formats.context import Context
from wfomc.formats.first_order.syntax import first_token, place_of
from wfomc.formats.numbers import read_exponent, read_number

# What pracmln's `logx` gives for 0.
_LOGX_OF_ZERO = Fraction(-100)


class Weight(NamedTuple):
    """A true grounding weighs `value` if that is exact, and else e to that power."""

    value: Fraction
    is_exact: bool


def read_weight(node: Any, context: Context) -> Weight:
    first, *rest = node.children
    place = place_of(context.source, first)
    if not rest:
        return Weight(read_exponent(first, place, context.limits), False)
    value, sign = _value(rest[0], context), -1 if first.startswith("-") else 1
    if value == 0 and "logx" in first:
        return Weight(sign * _LOGX_OF_ZERO, False)
    if value < 0 or (value == 0 and sign < 0):
        raise InputError("this logarithm is no weight; it needs a positive number", place)
    return Weight(value**sign, True)


def _value(node: Any, context: Context) -> Fraction:
    if isinstance(node, Token):
        return Fraction(read_number(node, place_of(context.source, node), context.limits))
    total = _value(node.children[0], context)
    for operator, operand in zip(node.children[1::2], node.children[2::2], strict=True):
        value, place = _value(operand, context), place_of(context.source, first_token(operand))
        if operator == "/" and value == 0:
            raise InputError("division by zero", place)
        if operator in "+-":
            total += value if operator == "+" else -value
        else:
            total *= value if operator == "*" else 1 / value
        digits = max(total.numerator.bit_length(), total.denominator.bit_length()) * 3 // 10
        context.limits.check("number_digits", digits, "this number", place)
    return total
