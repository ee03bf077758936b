"""A sum over the values of a numeric constant, where no arithmetic is left once it has one.

"Every vertex has degree k, for a k that the model chooses" needs numbers. For each single k it is
a counting quantifier, which the lifted count and the sums over components know.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache

from wfomc import notices
from wfomc.arithmetic.exact import Exact, product
from wfomc.budgets import Budget
from wfomc.jobs import Explanation, Job, Prepared
from wfomc.logic.features import Feature
from wfomc.logic.formula import (
    Compare,
    Formula,
    Quantifier,
    ValueOf,
    children,
    subformulas,
    symbols_in,
    with_children,
    with_numbers,
)
from wfomc.logic.problem import Problem
from wfomc.logic.signature import Function
from wfomc.logic.terms import Application
from wfomc.recasts.counts import with_plain_counts
from wfomc.rewrites.base import WORK_PER_TERM, Prepare, Target, exact


def rewrite(problem: Problem, target: Target, prepare: Prepare) -> Prepared | None:
    if Feature.ARITHMETIC not in problem.features or not target.is_exact or problem.quantified:
        return None
    known = {fact.predicate for fact in problem.evidence}
    for constant in problem.functions:
        is_numeric = problem.domain(constant.codomain).ends is not None
        if is_numeric and not constant.domains and constant.name not in known:
            case = _with_value(problem, constant, 1)
            is_gone = constant.name not in symbols_in(case.sentence)
            if is_gone and Feature.ARITHMETIC not in case.features:
                prepare(case)  # a back end refuses a problem when it is prepared
                return _Cases(problem, constant, prepare)
    return None


def _with_value(problem: Problem, constant: Function, value: int) -> Problem:
    """With the value wherever the constant is a number, and without the constant."""
    number = ValueOf(Application(constant.name), constant.codomain)

    def settled(formula: Formula) -> Formula:
        if isinstance(formula, Compare):
            formula = with_numbers(formula, lambda part: value if part == number else part)
        return with_children(formula, [settled(part) for part in children(formula)])

    functions = tuple(function for function in problem.functions if function != constant)
    case = with_plain_counts(
        replace(problem, sentence=settled(problem.sentence), functions=functions)
    )
    used = {q.domain for q in subformulas(case.sentence) if isinstance(q, Quantifier)}
    used.update((element.domain for element in case.named), *case.signature.values())
    values = case.domain(constant.codomain)
    if Feature.ARITHMETIC in case.features or values.name in used or not values.is_anonymous:
        return case
    # Some routes take just one domain.
    return replace(case, domains=tuple(domain for domain in case.domains if domain != values))


class _Cases(Prepared):
    def __init__(self, problem: Problem, constant: Function, prepare: Prepare) -> None:
        def case(value: int) -> tuple[Problem, Prepared]:
            return (settled := _with_value(problem, constant, value)), prepare(settled)

        self._constant = constant
        self._case: Callable[[int], tuple[Problem, Prepared]] = cache(case)

    def count(self, job: Job, budget: Budget) -> Exact:
        number = job.sentence.sizes[self._constant.codomain]
        job.options.limits.check("cycle_types", number, "the sum over a constant's values")
        budget.announce(WORK_PER_TERM * number)
        total: Exact = 0
        for done, (inner, term) in enumerate(self._terms(job), 1):
            total = total + exact(inner.count(term, budget))
            notices.progress_of(done, number, "values of a constant")
        return product([total])

    def explain(self, job: Job) -> Explanation:
        yield "route", "a sum over the values of a constant"
        for inner, term in self._terms(job):
            yield from inner.explain(term)
            return

    def _terms(self, job: Job) -> Iterator[tuple[Prepared, Job]]:
        values = job.sentence.domain(self._constant.codomain)
        for index in range(values.size or 0):
            case, inner = self._case((values.first or 0) + index)
            yield inner, job.about(job.for_rewritten(case).problem)
