"""Calculating with the numbers of formulas, and telling how they depend on a model."""

from collections.abc import Callable, Iterable
from math import gcd
from typing import TypeAlias

from wfomc.arithmetic.condition import Condition
from wfomc.errors import Place
from wfomc.logic.formula import Compare, Number, Operation, Total, ValueOf, subnumbers
from wfomc.logic.terms import Application

# A division by 0 raises ZeroDivisionError. native/grounding/expression.hpp has them in this order.
OPERATORS: dict[str, Callable[..., int]] = {
    "+": lambda *summands: sum(summands),
    "-": lambda x: -x,
    "*": lambda x, y: x * y,
    "div": lambda x, y: x // y,
    "mod": lambda x, y: x % y,
    "abs": abs,
    "min": min,
    "max": max,
    "gcd": gcd,
}
DIVISIONS = ("div", "mod")

# A sum of multiples. The key 1 has the constant. No other is a numeral, a sum or a multiple.
LinearForm: TypeAlias = dict[Number, int]


def calculated(operator: str, *operands: Number) -> Number:
    """The operation or, where all its operands are numerals, its value."""
    are_numerals = all(isinstance(operand, int) for operand in operands)
    if are_numerals and not (operator in DIVISIONS and operands[1] == 0):
        return OPERATORS[operator](*operands)
    return Operation(operator, operands)


def compared(left: Number, comparison: str, right: Number, place: Place | None = None) -> Compare:
    if isinstance(right, int):
        return Compare(left, Condition.compare(comparison, right), place)
    difference = Operation("+", (left, Operation("-", (right,))))
    return Compare(difference, Condition.compare(comparison, 0), place)


def linear_form(number: Number) -> LinearForm:
    """A part whose multiples cancel keeps its key, since it may be undefined."""
    form: LinearForm = {1: 0}

    def add(part: Number, factor: int) -> None:
        match part:
            case int():
                form[1] += factor * part
            case Operation("+" | "-" as operator, operands):
                for operand in operands:
                    add(operand, factor if operator == "+" else -factor)
            case Operation("*", (int(multiple), other)) | Operation("*", (other, int(multiple))):
                add(other, factor * multiple)
            case _:
                form[part] = form.get(part, 0) + factor

    add(number, 1)
    return form


def sum_of(multiples: Iterable[tuple[Number, int]]) -> Number:
    """Each number times its coefficient."""
    summands = [part if c == 1 else calculated("*", c, part) for part, c in multiples]
    return summands[0] if len(summands) == 1 else calculated("+", *summands)


def is_chosen(number: Number) -> bool:
    """Whether it is just the value of a function or a constant, which the model chooses."""
    return isinstance(number, ValueOf) and isinstance(number.term, Application)


def is_rigid(number: Number) -> bool:
    """Whether the values of the variables tell it, without a look at the model or a loop."""
    return not any(isinstance(part, Total) or is_chosen(part) for part in subnumbers(number))


def is_linear(number: Number) -> bool:
    """Whether it comes down to truth values with rigid coefficients, which the grounder takes."""
    match number:
        case Total(summand=summand):
            return is_linear(summand)
        case Operation("+" | "-", operands):
            return all([is_linear(operand) for operand in operands])  # noqa: C419
        case Operation("*", (left, right)) if is_rigid(left) or is_rigid(right):
            return is_linear(left) and is_linear(right)
    return is_rigid(number)
