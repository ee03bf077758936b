"""A sentence as FastWFOMC.jl takes it: `(V x V y …) & (V x E y …)`.

Each conjunct has one or two quantifiers in front, over `x` and `y`, and no " & " within. A conjunct
that has no such form is written in the wider syntax of our own sentence lists.
"""

from collections.abc import Mapping
from dataclasses import replace

from wfomc.formats.sentence_lists.printing import formula_text, quantifier_text
from wfomc.logic.bounds import SOME
from wfomc.logic.formula import (
    And,
    Atom,
    Equals,
    Exists,
    ForAll,
    Formula,
    Iff,
    Not,
    Or,
    elements_in,
    free_variables,
    subformulas,
    under,
    universal_conjuncts,
)
from wfomc.logic.terms import Term, Variable


def listed_text(sentence: Formula) -> str:
    text = " & ".join(_conjunct(under(*part)) for part in universal_conjuncts(sentence))
    return text.replace("E<=-1 ", "E<0 ") or "TRUE"


def _conjunct(formula: Formula) -> str:
    prefix: list[ForAll | Exists] = []
    matrix = _pulled(formula)
    while isinstance(matrix, ForAll | Exists):
        prefix.append(matrix)
        matrix = _pulled(matrix.body)
    prefix = [q for q in prefix if isinstance(q, Exists) or q.variable in free_variables(q.body)]
    names: dict[Term, str] = {
        Variable(q.variable): name for q, name in zip(prefix, "xy", strict=False)
    }
    if len(names) < len(prefix) or _is_quantified(matrix) or any(elements_in(matrix)):
        return formula_text(formula)
    # A prefix is required, so a sentence without one gets an idle quantifier.
    quantifiers = [f"{quantifier_text(q)} {names[Variable(q.variable)]}" for q in prefix] or ["V x"]
    return f"({' '.join(quantifiers)} {_matrix(matrix, True, names)})"


def _is_quantified(formula: Formula) -> bool:
    return any(isinstance(part, ForAll | Exists) for part in subformulas(formula))


def _pulled(formula: Formula) -> Formula:
    """With a quantifier in front, if there is just one in the way. The domain is not empty."""
    match formula:
        case Not(operand):
            inner = _pulled(operand)
            if isinstance(inner, ForAll):
                return Exists(inner.variable, inner.domain, Not(inner.body))
            if isinstance(inner, Exists) and inner.bound == SOME:
                return ForAll(inner.variable, inner.domain, Not(inner.body))
        case And(operands) | Or(operands):
            rest = [operand for operand in operands if not _is_quantified(operand)]
            if len(rest) == len(operands) - 1:
                inner = _pulled(next(filter(_is_quantified, operands)))
                if (
                    isinstance(inner, ForAll | Exists)
                    and getattr(inner, "bound", SOME) == SOME
                    and inner.variable not in free_variables(And(tuple(rest)))
                ):
                    return replace(inner, body=type(formula)((*rest, inner.body)))
    return formula


def _matrix(formula: Formula, positive: bool, names: Mapping[Term, str]) -> str:
    """With `|`, `<=>` and single negations only, each connective in parentheses of its own."""
    if isinstance(formula, Not):
        return _matrix(formula.operand, not positive, names)
    if isinstance(formula, Atom | Equals):
        terms = [names[term] for term in formula.terms]
        if isinstance(formula, Equals):
            text = f"({' = '.join(terms)})"
        else:
            text = formula.predicate + (f"({', '.join(terms)})" if terms else "")
    elif isinstance(formula, Iff):
        text = f"({' <=> '.join(_matrix(part, True, names) for part in formula.operands)})"
    else:
        assert isinstance(formula, And | Or)
        is_or = isinstance(formula, Or)
        parts = [_matrix(part, is_or, names) for part in formula.operands] or ["FALSE"]
        text, positive = f"({' | '.join(parts)})", positive == is_or
    return text if positive else f"~{text}"
