"""Comparisons of counts, as the counting quantifiers and cardinality constraints that they are.

`|{Y: E(X,Y)}| = 3` is `\\exists_{=3} Y: E(X,Y)`, and the conjunct `|E| <= 2*n` is a constraint.
Every back end knows those, and only the grounder knows arithmetic.
"""

from dataclasses import replace
from typing import NamedTuple

from wfomc.arithmetic.condition import Condition
from wfomc.logic.bounds import Bound
from wfomc.logic.features import Feature
from wfomc.logic.formula import (
    And,
    Compare,
    Exists,
    Formula,
    Not,
    Operation,
    Parameter,
    Size,
    Total,
    children,
    conjunction,
    conjuncts,
    disjunction,
    truth,
    with_children,
)
from wfomc.logic.numbers import calculated, linear_form, sum_of
from wfomc.logic.problem import Cardinality, Problem
from wfomc.logic.ranges import Measure, measure_of_n
from wfomc.logic.sizes import form_of_counts, with_a_predicate_for
from wfomc.recasts.base import Recast


def recast(problem: Problem) -> Recast | None:
    if Feature.ARITHMETIC not in problem.features:
        return None
    if (plain := with_plain_counts(problem)) == problem:
        return None
    return Recast("counts as counting quantifiers and constraints", plain, is_better=True)


def with_plain_counts(problem: Problem) -> Problem:
    measure, kept = measure_of_n(problem.domains), []
    result = replace(problem, sentence=truth(True))
    for conjunct in conjuncts(_without_divisions(problem.sentence)):
        inner = conjunct.operand if isinstance(conjunct, Not) else conjunct
        counts = _Counts.of(inner, measure) if isinstance(inner, Compare) else None
        if counts is not None and counts.multiples:
            result = _constrained(result, counts if inner is conjunct else counts.negated())
        else:
            kept.append(_with_quantifiers(conjunct, measure))
    definitions = (_with_quantifiers(part, measure) for part in conjuncts(result.sentence))
    return replace(result, sentence=conjunction([*kept, *definitions]))


class _Counts(NamedTuple):
    """A sum of multiples of counts meets a bound."""

    multiples: dict[Total, int]
    bound: Bound

    @classmethod
    def of(cls, comparison: Compare, measure: Measure | None) -> "_Counts | None":
        """None unless that is all that it says."""
        form, condition = form_of_counts(comparison.number), comparison.condition
        if measure is not None and (of_n := form.pop(Parameter(), 0)):
            scale, size = measure.multiple, Size(measure.domain)
            form = {part: scale * c for part, c in form.items()}
            form[size] = form.get(size, 0) + of_n
            form[1] -= of_n * measure.surplus
            condition = Condition(condition[0], scale * condition.bound, scale * condition.modulus)
        multiples = {t: c for t, c in form.items() if isinstance(t, Total) and t.summand == 1}
        sizes = {size.domain: c for size, c in form.items() if isinstance(size, Size)}
        if len(multiples) + len(sizes) + 1 < len(form):
            return None
        growth = tuple((domain, -c) for domain, c in sizes.items() if c)
        bound = Bound(condition.after(form[1]), growth)
        return cls({total: c for total, c in multiples.items() if c}, bound)

    def negated(self) -> "_Counts":
        return self._replace(bound=self.bound._replace(condition=self.bound.condition.negated()))

    def as_formula(self, comparison: Compare) -> Formula:
        """A counting quantifier, if it has one count of one variable. Else the comparison."""
        condition, growth, _ = self.bound
        if not self.multiples and not growth:
            return truth(condition.holds(0))
        if [len(total.variables) for total in self.multiples] != [1]:
            return comparison
        ((total, multiple),) = self.multiples.items()
        if multiple < 0:
            condition, growth = condition.mirrored(0), tuple((d, -c) for d, c in growth)
        bound = Bound(condition, growth).divided(abs(multiple))
        return Exists(*total.variables[0], total.where, bound, comparison.place)


def _constrained(problem: Problem, counts: _Counts) -> Problem:
    terms: dict[str, int] = {}
    for total, multiple in counts.multiples.items():
        problem, name = with_a_predicate_for(problem, total)
        terms[name] = terms.get(name, 0) + multiple
    constraint = Cardinality(tuple((c, name) for name, c in terms.items() if c), counts.bound)
    return replace(problem, constraints=(*problem.constraints, constraint))


def _with_quantifiers(formula: Formula, measure: Measure | None) -> Formula:
    formula = with_children(formula, [_with_quantifiers(p, measure) for p in children(formula)])
    if isinstance(formula, Compare) and (counts := _Counts.of(formula, measure)) is not None:
        return counts.as_formula(formula)
    return formula


def _without_divisions(formula: Formula) -> Formula:
    """`T mod 2 = 1` is a congruence, and `T div 2 = 4` says that T is 8 or 9."""
    formula = with_children(formula, [_without_divisions(part) for part in children(formula)])
    if isinstance(formula, And):
        return conjunction(formula.operands)
    if not isinstance(formula, Compare) or formula.condition.modulus:
        return formula
    form = linear_form(formula.number)
    match [(part, c) for part, c in form.items() if not isinstance(part, int | Size | Parameter)]:
        case [(Operation("div" | "mod" as operator, (dividend, int(divisor))) as part, 1 | -1)]:
            pass
        case _:
            return formula
    sign = form.pop(part)
    condition = formula.condition if sign > 0 else formula.condition.mirrored(0)
    # The division is compared with this.
    other = calculated("+", condition.bound, sum_of((x, -sign * c) for x, c in form.items()))
    if divisor > 0 and operator == "div":
        excess = calculated("+", dividend, calculated("*", -divisor, other))
        low, high = Condition(">=", 0), Condition("<=", divisor - 1)
        sides = {"=": [low, high], ">=": [low], "<=": [high], "!=": [low.negated(), high.negated()]}
        join = disjunction if condition.comparison == "!=" else conjunction
        return join(Compare(excess, side, formula.place) for side in sides[condition.comparison])
    if isinstance(other, int) and 0 <= other < divisor and condition.comparison in ("=", "!="):
        return Compare(dividend, Condition(condition.comparison, other, divisor), formula.place)
    return formula
