"""Where a formula is true and where it is false, as far as the filled cells tell."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial, reduce
from itertools import product
from math import prod
from typing import NamedTuple

from wfomc.arithmetic.condition import Condition
from wfomc.errors import LimitError
from wfomc.evaluation.structures import EVERYWHERE, NOWHERE, Cell, Structures, Where, in_all, in_any
from wfomc.logic.formula import (
    And,
    Atom,
    Compare,
    Equals,
    Exists,
    ForAll,
    Formula,
    Iff,
    Not,
    Number,
    Operation,
    Or,
    Parameter,
    Size,
    Total,
    ValueOf,
)
from wfomc.logic.numbers import DIVISIONS, OPERATORS
from wfomc.logic.problem import Problem
from wfomc.logic.second_order import Quantified, at_any_depth
from wfomc.logic.signature import Function
from wfomc.logic.terms import Element, Term, Variable

_MOST_CHOICES = 1 << 13  # of bound symbols, over all the quantifiers of a sentence
_Values = Mapping[str, int]  # of the variables
# Each value of a number, with the structures in which it is known to have it. None is undefined.
_Outcomes = dict[int | None, Where]


class Truth(NamedTuple):
    """A structure is in neither set while the answer hangs on a cell that is not filled."""

    true: Where
    false: Where

    def __invert__(self) -> "Truth":
        return Truth(self.false, self.true)


def all_of(parts: Sequence[Truth]) -> Truth:
    return Truth(in_all(part.true for part in parts), in_any(part.false for part in parts))


def number_meets(parts: Iterable[Truth], condition: Condition) -> Truth:
    """Whether the number of true parts does."""
    # By the least and the greatest number that the parts so far can have.
    ranges = {(0, 0): EVERYWHERE}
    for true, false in parts:
        before, ranges = ranges, defaultdict(int)
        for (low, high), where in before.items():
            ranges[low + 1, high + 1] |= where & true
            ranges[low, high] |= where & false
            ranges[low, high + 1] |= where & ~(true | false)
        ranges = {key: where for key, where in ranges.items() if where}
    verdicts = [
        ({condition.holds(number) for number in range(low, high + 1)}, where)
        for (low, high), where in ranges.items()
    ]
    return Truth(*(in_any(w for seen, w in verdicts if seen == {only}) for only in (True, False)))


def _operated(operator: str, *operands: _Outcomes) -> _Outcomes:
    outcomes: _Outcomes = defaultdict(int)
    for choice in product(*(operand.items() for operand in operands)):
        if where := in_all(where for _, where in choice):
            numbers = [number for number, _ in choice]
            is_undefined = None in numbers or (operator in DIVISIONS and numbers[1] == 0)
            outcomes[None if is_undefined else OPERATORS[operator](*numbers)] |= where
    return outcomes


class Evaluator:
    def __init__(self, structures: Structures, problem: Problem) -> None:
        self._structures, self._problem, self._sizes = structures, problem, problem.sizes
        self._codomains = {function.name: function.codomain for function in problem.functions}
        self._quantified = {q.predicate.name: q for q in at_any_depth(problem.quantified)}
        bound = (symbol for each in self._quantified.values() for symbol in each.bound)
        self._codomains |= {f.name: f.codomain for f in bound if isinstance(f, Function)}
        self._chosen: dict[Cell, int] = {}  # the cells of the symbols that are bound at present
        self._choices = 0

    def truth(self, formula: Formula, values: _Values) -> Truth:
        match formula:
            case Atom(predicate) if predicate in self._quantified:
                return ~all_of(
                    [~each for each in self._witnesses(self._quantified[predicate], values)]
                )
            case Atom(predicate, terms):
                return Truth(*(self._entry_is(predicate, terms, bit, values) for bit in (1, 0)))
            case Equals(terms):
                sides = list(self._tuples(terms, values))
                equal = in_any(where for (left, right), where in sides if left == right)
                return Truth(equal, in_any(where for _, where in sides) & ~equal)
            case Compare(number, condition):
                outcomes = self._outcomes(number, values)
                met = in_any(w for x, w in outcomes.items() if x is not None and condition.holds(x))
                return Truth(met, in_any(outcomes.values()) & ~met)
            case Not(operand):
                return ~self.truth(operand, values)
            case And(operands):
                return all_of([self.truth(operand, values) for operand in operands])
            case Or(operands):
                return ~all_of([~self.truth(operand, values) for operand in operands])
            case Iff(operands):
                sides_truth = [self.truth(operand, values) for operand in operands]
                return number_meets(sides_truth, Condition("!=", 1))
            case ForAll():
                return all_of(self._instances(formula, values))
            case Exists(bound=bound):
                return number_meets(self._instances(formula, values), bound.at(self._sizes))

    def _witnesses(self, quantified: Quantified, values: _Values) -> Iterator[Truth]:
        """The body under each choice of the bound symbols. Its variables have their own names."""
        entries = {
            Cell(symbol.name, arguments): range(
                self._sizes.get(self._codomains.get(symbol.name, ""), 2)
            )
            for symbol in quantified.bound
            for arguments in product(*(range(self._sizes[domain]) for domain in symbol.domains))
        }
        self._choices += prod(map(len, entries.values()))
        if self._choices > _MOST_CHOICES:
            raise LimitError("the bound symbols have too many choices for a plain evaluation")
        for choice in product(*entries.values()):
            self._chosen |= zip(entries, choice, strict=True)
            yield self.truth(quantified.body, values)

    def _where(self, cell: Cell, value: int) -> Where:
        if cell in self._chosen:
            return EVERYWHERE if self._chosen[cell] == value else NOWHERE
        return self._structures.where(cell, value)

    def _instances(self, formula: ForAll | Exists, values: _Values) -> list[Truth]:
        elements = range(self._sizes[formula.domain])
        return [self.truth(formula.body, {**values, formula.variable: e}) for e in elements]

    def _outcomes(self, number: Number, values: _Values) -> _Outcomes:
        match number:
            case int():
                return {number: EVERYWHERE}
            case Parameter():
                return {self._problem.n: EVERYWHERE}
            case Size(domain):
                return {self._sizes[domain]: EVERYWHERE}
            case ValueOf(term, domain):
                first = self._problem.domain(domain).first or 0
                return {first + e: where for e, where in self._elements(term, values).items()}
            case Operation(operator, (only,)) if operator != "+":
                return _operated(operator, self._outcomes(only, values))
            case Operation(operator, operands):
                each = (self._outcomes(operand, values) for operand in operands)
                return reduce(partial(_operated, operator), each)
            case Total():
                return reduce(
                    partial(_operated, "+"), self._summands(number, values), {0: EVERYWHERE}
                )

    def _summands(self, total: Total, values: _Values) -> Iterator[_Outcomes]:
        names = [name for name, _ in total.variables]
        for elements in product(*(range(self._sizes[domain]) for _, domain in total.variables)):
            inner = {**values, **dict(zip(names, elements, strict=True))}
            true, false = self.truth(total.where, inner)
            outcomes: _Outcomes = defaultdict(int, {0: false})
            for value, where in self._outcomes(total.summand, inner).items():
                outcomes[value or 0] |= where & true
            yield outcomes

    def _entry_is(self, symbol: str, terms: Sequence[Term], entry: int, values: _Values) -> Where:
        return in_any(
            where & self._where(Cell(symbol, arguments), entry)
            for arguments, where in self._tuples(terms, values)
        )

    def _tuples(
        self, terms: Sequence[Term], values: _Values
    ) -> Iterator[tuple[tuple[int, ...], Where]]:
        """Each tuple of elements that the terms can stand for, and where they do."""
        for choice in product(*(self._elements(term, values).items() for term in terms)):
            yield tuple(element for element, _ in choice), in_all(where for _, where in choice)

    def _elements(self, term: Term, values: _Values) -> dict[int, Where]:
        if isinstance(term, Variable | Element):
            return {values[term.name] if isinstance(term, Variable) else term.index: EVERYWHERE}
        found: dict[int, Where] = defaultdict(int)
        for arguments, where in self._tuples(term.terms, values):
            cell = Cell(term.function, arguments)
            for value in range(self._sizes[self._codomains[term.function]]):
                found[value] |= where & self._where(cell, value)
        return found
