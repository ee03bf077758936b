"""Splitting a problem into parts that share no predicate. Its count is the product of theirs."""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from typing import Any

from wfomc.logic.formula import And, ForAll, Formula, conjunction, predicates_of
from wfomc.logic.partition import Partition
from wfomc.logic.problem import Problem


def independent_parts(problem: Problem) -> list[Problem]:
    """Precondition: the problem has no soft rules."""
    formulas = [
        (formula, sorted(predicates_of(formula)))
        for formula in universal_conjuncts(problem.sentence)
    ]
    classes = Partition()
    classes.join(problem.order_predicates)
    for _, predicates in formulas:
        classes.join(predicates)
    for constraint in problem.constraints:
        classes.join(predicate for _, predicate in constraint.terms)

    parts: dict[Hashable, dict[str, list[Any]]] = defaultdict(lambda: defaultdict(list))

    def put(field: str, item: object, predicate: str | None) -> None:
        parts[classes.find(predicate)][field].append(item)

    for formula, predicates in formulas:
        put("sentence", formula, predicates[0] if predicates else None)
    for constraint in problem.constraints:
        put("constraints", constraint, constraint.terms[0][1] if constraint.terms else None)
    for fact in problem.evidence:
        put("evidence", fact, fact.predicate)
    for field in ("signature", "weighted"):
        for row in getattr(problem, field):
            put(field, row, row[0])
    for field in ("closed", "linear"):
        for predicate in getattr(problem, field):
            put(field, predicate, predicate)
    if len(parts) < 2:
        return [problem]
    return [_assemble(problem, fields) for fields in parts.values()]


def _assemble(whole: Problem, fields: dict[str, list[Any]]) -> Problem:
    sentence = conjunction(fields.pop("sentence", []))
    rest: dict[str, Any] = {"signature": ()} | {name: tuple(rows) for name, rows in fields.items()}
    return Problem(sentence, whole.domain, last_named=whole.last_named, **rest)


def universal_conjuncts(formula: Formula) -> Iterator[Formula]:
    """Conjuncts, with universal quantifiers distributed over them."""
    if isinstance(formula, And):
        for operand in formula.operands:
            yield from universal_conjuncts(operand)
    elif isinstance(formula, ForAll):
        for part in universal_conjuncts(formula.body):
            yield ForAll(formula.variable, part, formula.place)
    else:
        yield formula
