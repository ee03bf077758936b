"""Values as the command line prints them, and as the Python functions return them."""

from math import isfinite
from sys import float_info
from typing import Any

from wfomc.arithmetic.decimals import Rounded
from wfomc.arithmetic.exact import Polynomial, from_sympy, text_of, to_sympy
from wfomc.errors import InputError
from wfomc.jobs import AnyProblem, Value
from wfomc.logic.problem import Problem
from wfomc.rewrites.soft_rules import Ratio


def value_text(value: Value | Ratio) -> str:
    if isinstance(value, Ratio):
        top, bottom = (text_of(from_sympy(part)) for part in public(value).as_numer_denom())
        return top if bottom == "1" else f"({top})/({bottom})"
    return str(value) if isinstance(value, Rounded) else text_of(value)


def plain_text(value: Value | Ratio) -> str:
    """Numbers are strings, since most JSON readers would round a long one."""
    return value_text(value).removeprefix("~")


def is_approximate(value: Value | Ratio) -> bool:
    return isinstance(value, Rounded) and not value.is_certified


def public(value: Value | Ratio) -> Any:
    """An int, a Fraction, a SymPy expression, or a float; a SymPy Float where no float holds it."""
    if isinstance(value, Ratio):
        return (to_sympy(value.part) / to_sympy(value.whole)).cancel()
    if isinstance(value, Polynomial):
        return to_sympy(value)
    if not isinstance(value, Rounded):
        return value
    number = float(str(value).removeprefix("~"))
    fits = isfinite(number) and (abs(number) >= float_info.min or value.mantissa == 0)
    if fits and value.digits <= float_info.dig:
        return number
    import sympy
    from mpmath import libmp

    # Not through decimal text, whose length Python limits.
    bits = libmp.dps_to_prec(value.digits) + 16
    scale = libmp.mpf_pow_int(libmp.from_int(10), value.exponent, bits)
    return sympy.Float(libmp.mpf_mul(libmp.from_int(value.mantissa), scale, bits), value.digits)


def sentence_only(problem: AnyProblem, command: str) -> Problem:
    if not isinstance(problem, Problem):
        raise InputError(f"{command} needs a sentence; a .cnf or .opb file has none")
    return problem
