"""Values as the command line prints them, and as the Python functions return them."""

from math import isfinite
from sys import float_info
from typing import Any

from wfomc.arithmetic.decimals import Rounded
from wfomc.arithmetic.exact import Polynomial, text_of, to_sympy
from wfomc.backends.base import AnyProblem, Value
from wfomc.errors import InputError
from wfomc.grounding.ground_problem import GroundProblem
from wfomc.logic.problem import Problem


def value_text(value: Value) -> str:
    return str(value) if isinstance(value, Rounded) else text_of(value)


def is_approximate(value: Value) -> bool:
    return isinstance(value, Rounded) and not value.is_certified


def public(value: Value) -> Any:
    """An int, a Fraction, a SymPy expression, or a float; a SymPy Float where no float holds it."""
    if isinstance(value, Polynomial):
        return to_sympy(value)
    if not isinstance(value, Rounded):
        return value
    number = float(str(value).removeprefix("~"))
    fits = isfinite(number) and (abs(number) >= float_info.min or value.mantissa == 0)
    if fits and value.digits <= float_info.dig:
        return number
    import sympy

    return sympy.Float(to_sympy(value.as_fraction()), value.digits)


def checked(problem: object) -> AnyProblem:
    if not isinstance(problem, Problem | GroundProblem):
        raise InputError(
            f"expected what wfomc.load or wfomc.parse returns, not a {type(problem).__name__}"
        )
    return problem


def sentence_only(problem: object, command: str) -> Problem:
    problem = checked(problem)
    if not isinstance(problem, Problem):
        raise InputError(f"{command} needs a sentence; a .cnf or .opb file has none")
    return problem
