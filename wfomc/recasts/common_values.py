"""A number that is the same for all elements, as the degree of a regular graph, as a constant.

`degree(X) = degree(Y)` ties every two elements together. With a constant for the common value,
each element has a condition of its own, and rewrites/cases.py can count value by value.
"""

from collections.abc import Mapping
from dataclasses import replace

from wfomc.arithmetic.condition import Condition
from wfomc.logic.features import Feature
from wfomc.logic.formula import (
    Compare,
    ForAll,
    Formula,
    Number,
    Operation,
    Quantifier,
    Size,
    Total,
    ValueOf,
    children,
    free_in_number,
    with_children,
    with_terms,
)
from wfomc.logic.numbers import compared, linear_form
from wfomc.logic.problem import Problem
from wfomc.logic.ranges import new_range
from wfomc.logic.signature import Function
from wfomc.logic.terms import Application, Term, Variable, substituted
from wfomc.recasts.base import Conjunct, Recast, conjuncts_of, saying


def recast(problem: Problem) -> Recast | None:
    if Feature.ARITHMETIC not in problem.features:
        return None
    parts = conjuncts_of(problem)
    for part in parts:
        if (found := _common_count(part)) is not None:
            quantifier, count = found
            supply = problem.name_supply()
            # Without any element, the constant must have just one value.
            any_value = Operation("*", (Operation("min", (1, Size(quantifier.domain))), count))
            values = new_range(supply.fresh("common values"), any_value, any_value)
            constant = Function(supply.fresh("common"), (), values.name)
            equation = compared(count, "=", ValueOf(Application(constant.name), values.name))
            others = [other.formula for other in parts if other is not part]
            result = saying(problem, [*others, replace(quantifier, body=equation)])
            result = replace(result, functions=(*result.functions, constant)).with_ranges([values])
            return Recast("a count that all elements share as a constant", result, is_better=True)
    return None


def _common_count(part: Conjunct) -> tuple[ForAll, Total] | None:
    """If the conjunct says just that two elements have the same count: one, and its count."""
    outer, matrix = part
    if not isinstance(matrix, Compare) or matrix.condition != Condition("=", 0):
        return None
    form = linear_form(matrix.number)
    counts = {x: c for x, c in form.items() if isinstance(x, Total) and x.summand == 1}
    if form[1] or len(form) != 3 or sorted(counts.values()) != [-1, 1] or len(outer) != 2:
        return None
    pairs = [(q, x) for q in outer for x in counts if free_in_number(x) == {q.variable}]
    forms = {
        (q.domain, _nameless_number(x, {Variable(q.variable): Variable("")})) for q, x in pairs
    }
    return pairs[0] if len({q.variable for q, _ in pairs}) == 2 and len(forms) == 1 else None


def _nameless(formula: Formula, names: Mapping[Variable, Term], depth: int) -> Formula:
    """With its depth for the name of each bound variable, and these for the free ones."""
    if isinstance(formula, Compare):
        return replace(formula, number=_nameless_number(formula.number, names, depth))
    if isinstance(formula, Quantifier):
        inner = {**names, Variable(formula.variable): Variable(str(depth))}
        return replace(formula, variable=str(depth), body=_nameless(formula.body, inner, depth + 1))
    if parts := children(formula):
        return with_children(formula, [_nameless(part, names, depth) for part in parts])
    return with_terms(formula, lambda term: substituted(term, names))


def _nameless_number(number: Number, names: Mapping[Variable, Term], depth: int = 0) -> Number:
    match number:
        case ValueOf(term):
            return replace(number, term=substituted(term, names))
        case Operation(operator, operands):
            return Operation(operator, tuple([_nameless_number(x, names, depth) for x in operands]))
        case Total(variables, where, summand):
            new = [(str(i), domain) for i, (_, domain) in enumerate(variables, depth)]
            pairs = zip(variables, new, strict=True)
            inner = {**names, **{Variable(old): Variable(name) for (old, _), (name, _) in pairs}}
            depth += len(new)
            where = _nameless(where, inner, depth)
            return Total(tuple(new), where, _nameless_number(summand, inner, depth))
    return number
