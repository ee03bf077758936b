"""Formulas as text, in the syntax of sentence lists, and a problem's fingerprint."""

import json
from hashlib import sha256

from wfomc.arithmetic.exact import text_of
from wfomc.logic.condition import AT_LEAST_ONE, Condition
from wfomc.logic.formula import And, Atom, Equals, Exists, ForAll, Formula, Iff, Not, Or
from wfomc.logic.problem import Problem

_CONNECTIVES = {And: " & ", Or: " | ", Iff: " <=> "}


def formula_text(formula: Formula) -> str:
    """An element is written as its position in the domain."""
    if isinstance(formula, Atom):
        return formula.predicate + (
            f"({', '.join(map(str, formula.terms))})" if formula.terms else ""
        )
    if isinstance(formula, Equals):
        return f"({formula.terms[0]} = {formula.terms[1]})"
    if isinstance(formula, Not):
        return f"~{formula_text(formula.operand)}"
    if isinstance(formula, And | Or | Iff):
        return f"({_CONNECTIVES[type(formula)].join([formula_text(f) for f in formula.operands])})"
    return f"({quantifier_text(formula)} {formula.variable} {formula_text(formula.body)})"


def quantifier_text(formula: ForAll | Exists) -> str:
    if isinstance(formula, ForAll):
        return "V"
    return "E" if formula.condition == AT_LEAST_ONE else f"E{_condition_text(formula.condition)}"


def _condition_text(condition: Condition) -> str:
    comparison, bound, modulus = condition
    return f"{comparison}{text_of(bound)}" + (f"mod{text_of(modulus)}" if modulus else "")


def fingerprint(problem: Problem, digits: int) -> str:
    """Identifies a sequence. Comments, layout and the domain's size do not change it.

    Result files hold it, so its definition belongs to their format and must stay as it is.
    """
    parts = [
        formula_text(problem.sentence),
        sorted([name, text_of(true), text_of(false)] for name, true, false in problem.weighted),
        sorted(
            [
                *(f"{text_of(c)} {name}" for c, name in terms),
                _condition_text(condition),
                text_of(per_element),
            ]
            for terms, condition, per_element in problem.constraints
        ),
        sorted([fact.predicate, list(fact.elements), fact.value] for fact in problem.evidence),
        sorted(problem.closed),
        sorted(problem.linear),
        [[text_of(weight), digits] for _, weight in problem.soft],
    ]
    return digest(json.dumps(parts))


def digest(text: str) -> str:
    return sha256(text.encode()).hexdigest()[:32]
