"""Formulas as text, in the syntax of sentence lists. Fingerprints depend on every character."""

from wfomc.arithmetic.condition import Condition
from wfomc.arithmetic.exact import text_of
from wfomc.logic.bounds import SOME
from wfomc.logic.formula import (
    And,
    Atom,
    Compare,
    Equals,
    ForAll,
    Formula,
    Iff,
    Not,
    Number,
    Operation,
    Or,
    Parameter,
    Quantifier,
    Size,
    Total,
    ValueOf,
)
from wfomc.logic.terms import Element, Term, Variable

_CONNECTIVES = {And: " & ", Or: " | ", Iff: " <=> "}


def formula_text(formula: Formula) -> str:
    """An element is written as its position. Domains, and the growth of bounds, are left out."""
    if isinstance(formula, Atom):
        return formula.predicate + (_arguments(formula.terms) if formula.terms else "")
    if isinstance(formula, Equals):
        return f"({' = '.join(map(_term_text, formula.terms))})"
    if isinstance(formula, Compare):
        return f"({number_text(formula.number)} {condition_text(formula.condition)})"
    if isinstance(formula, Not):
        return f"~{formula_text(formula.operand)}"
    if isinstance(formula, And | Or | Iff):
        return f"({_CONNECTIVES[type(formula)].join([formula_text(f) for f in formula.operands])})"
    return f"({quantifier_text(formula)} {formula.variable} {formula_text(formula.body)})"


def number_text(number: Number) -> str:
    """Sentence lists have no numbers, so this is only for fingerprints and made-up names."""
    match number:
        case int():
            return text_of(number)
        case Parameter():
            return "n"
        case Size(domain):
            return f"|{domain}|"
        case ValueOf(term, domain):
            return f"{domain}[{_term_text(term)}]"
        case Operation(operator, operands):
            return f"{operator}({', '.join([number_text(operand) for operand in operands])})"
        case Total(variables, where, summand):
            binders = ", ".join(f"{name} in {domain}" for name, domain in variables)
            return f"sum{{{binders} where {formula_text(where)}: {number_text(summand)}}}"


def _arguments(terms: tuple[Term, ...]) -> str:
    return f"({', '.join([_term_text(term) for term in terms])})"


def _term_text(term: Term) -> str:
    if isinstance(term, Variable | Element):
        return term.name if isinstance(term, Variable) else str(term.index)
    return term.function + _arguments(term.terms)


def quantifier_text(formula: Quantifier) -> str:
    if isinstance(formula, ForAll):
        return "V"
    return "E" if formula.bound == SOME else f"E{condition_text(formula.bound.condition)}"


def condition_text(condition: Condition) -> str:
    comparison, bound, modulus = condition
    return f"{comparison}{text_of(bound)}" + (f"mod{text_of(modulus)}" if modulus else "")
