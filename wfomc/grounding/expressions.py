"""Rigid numbers at given sizes, as the native grounder computes them from its slots."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple, TypeAlias

from wfomc.arithmetic.condition import Condition
from wfomc.logic.formula import Number, Operation, Parameter, Size, ValueOf
from wfomc.logic.numbers import DIVISIONS, OPERATORS
from wfomc.logic.problem import Problem
from wfomc.logic.terms import Element, Variable


class Slot(NamedTuple):
    """The position of a slot's element in its domain."""

    slot: int


class Calculation(NamedTuple):
    operator: str
    operands: tuple["Expression", ...]


Expression: TypeAlias = int | Slot | Calculation


class Scale(NamedTuple):
    """All that the numbers of a sentence can know of its domains."""

    n: int
    domains: tuple[tuple[str, int, int], ...]  # each with its first number and its size

    @classmethod
    def of(cls, problem: Problem) -> "Scale":
        sizes = problem.sizes
        return cls(problem.n, tuple((d.name, d.first or 0, sizes[d.name]) for d in problem.domains))

    def first(self, domain: str) -> int:
        return next(first for name, first, _ in self.domains if name == domain)

    def size(self, domain: str) -> int:
        return next(size for name, _, size in self.domains if name == domain)

    def expression(self, number: Number, slots: Mapping[str, int]) -> Expression:
        """Precondition: the number is rigid. `slots` are those of its variables."""
        match number:
            case int():
                return number
            case Parameter():
                return self.n
            case Size(domain):
                return self.size(domain)
            case ValueOf(Element(index=index), domain):
                return self.first(domain) + index
            case ValueOf(Variable(name), domain):
                return calculation("+", Slot(slots[name]), self.first(domain))
        assert isinstance(number, Operation)
        return calculation(number.operator, *[self.expression(x, slots) for x in number.operands])


def calculation(operator: str, *operands: Expression) -> Expression:
    """With its constants worked out. A sum has one at most, which comes last."""
    if all(isinstance(x, int) for x in operands) and not (
        operator in DIVISIONS and not operands[1]
    ):
        return OPERATORS[operator](*operands)
    if operator == "-" and len(parts := _summands(operands[0])) > 1:
        return calculation("+", *[calculation("-", part) for part in parts])
    if operator == "*" and 1 in operands:
        return operands[operands[0] == 1]
    if operator == "+":
        parts = [part for operand in operands for part in _summands(operand)]
        constant = sum(part for part in parts if isinstance(part, int))
        operands = (*(p for p in parts if not isinstance(p, int)), *[constant] * bool(constant))
        if len(operands) == 1:
            return operands[0]
    return Calculation(operator, operands)


def _summands(expression: Expression) -> list[Expression]:
    if isinstance(expression, Calculation) and expression.operator == "+":
        return list(expression.operands)
    return [expression]


def parts_of(expression: Expression) -> Iterator[Expression]:
    yield expression
    for operand in expression.operands if isinstance(expression, Calculation) else ():
        yield from parts_of(operand)


def slots_in(expression: Expression) -> frozenset[int]:
    return frozenset(part.slot for part in parts_of(expression) if isinstance(part, Slot))


def doubtful_divisors(expression: Expression) -> list[Expression]:
    """Those that may be 0. The expression is defined exactly where none of them is."""
    divisions = (p for p in parts_of(expression) if isinstance(p, Calculation))
    divisors = (part.operands[1] for part in divisions if part.operator in DIVISIONS)
    return [divisor for divisor in divisors if not isinstance(divisor, int) or divisor == 0]


def implied_bounds(
    expression: Expression, condition: Condition
) -> Iterator[tuple[Expression, Condition]]:
    """What a bound on distances, such as |x - y| + |u - v| <= 2, says of each difference."""
    parts = _summands(expression)
    constant = sum(part for part in parts if isinstance(part, int))
    varying = [part for part in parts if not isinstance(part, int)]
    distances = [p for p in varying if isinstance(p, Calculation) and p.operator == "abs"]
    if distances == varying and condition.comparison in ("=", "<=") and not condition.modulus:
        most = condition.bound - constant
        for distance in distances:
            yield distance.operands[0], Condition("<=", most)
            yield distance.operands[0], Condition(">=", -most)


def native_form(expression: Expression) -> tuple[int, int, list[object]]:
    """A kind as in native/grounding/expression.hpp, a value or a slot, and the operands."""
    if isinstance(expression, Calculation):
        kind = 2 + list(OPERATORS).index(expression.operator)
        return kind, 0, [native_form(operand) for operand in expression.operands]
    return (0, expression, []) if isinstance(expression, int) else (1, expression.slot, [])
