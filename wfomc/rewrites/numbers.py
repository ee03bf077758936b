"""Making every comparison linear: a sum of truth values, with coefficients that no model changes.

Whatever else a model decides gets a variable. For a function's value, `q(X) < Y` becomes "for all
v, q(X) = v implies v < Y". For a sum under `abs`, say, the variable runs over a new range, which
has room for all that the sum can be. The new equations hold of one value, so the models stay.
"""

from dataclasses import replace
from typing import NamedTuple

from wfomc.jobs import Prepared
from wfomc.logic.features import Feature
from wfomc.logic.formula import (
    Compare,
    Equals,
    Formula,
    Not,
    Number,
    Operation,
    Total,
    ValueOf,
    children,
    conjunction,
    disjunction,
    for_all,
    for_some,
    subnumbers,
    totals_in,
    with_children,
)
from wfomc.logic.numbers import compared, is_chosen, is_linear, is_rigid
from wfomc.logic.problem import Problem
from wfomc.logic.ranges import new_range
from wfomc.logic.signature import Domain
from wfomc.logic.terms import Variable
from wfomc.rewrites.base import Equivalent, Prepare, Target

# Variables for k values of functions make about n^k clauses. Beyond so many values, one linear
# constraint is smaller. It takes more where only the solutions of an equation are forbidden.
_MOST_NAMED, _MOST_NAMED_IF_UNEQUAL = 2, 4


def rewrite(problem: Problem, target: Target, prepare: Prepare) -> Prepared | None:
    if Feature.NESTED_ARITHMETIC not in problem.features:
        return None
    if Feature.ARITHMETIC not in target.accepts_in(problem):
        return None
    return Equivalent(with_linear_numbers(problem), prepare)


def with_linear_numbers(problem: Problem) -> Problem:
    if Feature.NESTED_ARITHMETIC not in problem.features:
        return problem
    lineariser = _Lineariser(problem)
    sentence = lineariser.formula(problem.sentence, True)
    return replace(problem, sentence=sentence).with_ranges(lineariser.ranges)


class _Name(NamedTuple):
    """A new variable, which stands for a number where the equation holds."""

    value: ValueOf
    variable: str
    equation: Formula


# By the number that each stands for. An equation may have the variables before it.
_Names = dict[Number, _Name]


def _domains(names: list[_Name]) -> dict[str, str]:
    return {name.variable: name.value.domain for name in names}


class _Lineariser:
    def __init__(self, problem: Problem) -> None:
        self.ranges: list[Domain] = []
        self._supply = problem.name_supply()

    def formula(self, formula: Formula, positive: bool) -> Formula:
        """The sign that the formula has in the sentence bears only on the size of the grounding."""
        inner = positive ^ isinstance(formula, Not)
        formula = with_children(formula, [self.formula(part, inner) for part in children(formula)])
        if isinstance(formula, Compare) and not is_linear(formula.number):
            return self._comparison(formula, positive)
        return formula

    def _comparison(self, comparison: Compare, positive: bool) -> Formula:
        number, condition = comparison.number, comparison.condition
        relation = (condition if positive else condition.negated()).comparison
        most = _MOST_NAMED_IF_UNEQUAL if relation == "!=" else _MOST_NAMED
        has_many = len(set(filter(is_chosen, subnumbers(number)))) > most
        names: _Names = {}
        linear = self._linear(number, names, as_sums=has_many or any(totals_in(number)))
        values = [name for key, name in names.items() if is_chosen(key)]
        sums = [name for key, name in names.items() if not is_chosen(key)]
        body = conjunction([*(name.equation for name in sums), replace(comparison, number=linear)])
        body = for_some(_domains(sums), body, comparison.place)
        # A function has exactly one value, so either quantifier will do. The universal one makes
        # clauses, but for `f(X) = 3` the other makes a single literal.
        is_universal = positive
        if len(values) == 1 and condition.comparison in ("=", "!="):
            is_universal = condition.comparison == "!="
        if is_universal:
            implied = disjunction([*(Not(name.equation) for name in values), body])
            return for_all(_domains(values), implied, comparison.place)
        chosen = conjunction([*(name.equation for name in values), body])
        return for_some(_domains(values), chosen, comparison.place)

    def _linear(self, number: Number, names: _Names, as_sums: bool = True) -> Number:
        """With `as_sums`, a function's value is the sum of the values that it equals."""
        match number:
            case _ if is_linear(number):
                return number
            case ValueOf() if as_sums:
                value, variable, equation = self._new_name(number, names)
                return Total(((variable, value.domain),), equation, value)
            case Total(variables, where, summand):
                own: _Names = {}
                summand = self._linear(summand, own)
                more = _domains(list(own.values())).items()
                where = conjunction([where, *(name.equation for name in own.values())])
                return Total((*variables, *more), where, summand)
            case Operation("+" | "-" as operator, operands):
                return Operation(
                    operator, tuple([self._linear(x, names, as_sums) for x in operands])
                )
            case Operation("*", operands):
                rest, factor = sorted(operands, key=lambda x: (not any(totals_in(x)), is_rigid(x)))
                product = (self._rigid(factor, names), self._linear(rest, names, as_sums))
                return Operation("*", product)
        return self._rigid(number, names)

    def _rigid(self, number: Number, names: _Names) -> Number:
        """A sum of sums gets one variable, which has fewer values than one for each would have."""
        if is_rigid(number):
            return number
        if isinstance(number, Operation) and not (
            number.operator == "+" and any(totals_in(number))
        ):
            return Operation(
                number.operator, tuple([self._rigid(x, names) for x in number.operands])
            )
        if number not in names:
            names[number] = self._new_name(number, names)
        return names[number].value

    def _new_name(self, number: Number, names: _Names) -> _Name:
        variable = Variable(self._supply.numbered("value"))
        if isinstance(number, ValueOf):
            equation = Equals((number.term, variable))
            return _Name(ValueOf(variable, number.domain), variable.name, equation)
        self.ranges.append(values := new_range(self._supply.numbered("values"), number, number))
        value = ValueOf(variable, values.name)
        return _Name(value, variable.name, compared(self._linear(number, names), "=", value))
