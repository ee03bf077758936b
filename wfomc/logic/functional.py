"""From relations to functions, where the sentence says that a relation has exactly one value.

A variable that only names such a value is then replaced by the term. So associativity over six
variables becomes an equation over three.
"""

from collections.abc import Mapping
from dataclasses import replace

from wfomc.logic.bounds import EXACTLY_ONE, SOME
from wfomc.logic.clauses import clauses_of
from wfomc.logic.formula import (
    Atom,
    Equals,
    Exists,
    ForAll,
    Formula,
    Not,
    Quantifier,
    children,
    conjunction,
    disjunction,
    free_variables,
    negation,
    under,
    universal_conjuncts,
    variables_in,
    with_children,
    with_terms,
)
from wfomc.logic.terms import Application, Term, Variable, substituted, subterms, variables
from wfomc.naming import NameSupply


def functional_relations(sentence: Formula) -> dict[str, int]:
    """Each with the position of its value."""
    found: dict[str, int] = {}
    for outer, matrix in universal_conjuncts(sentence):
        is_unique = isinstance(matrix, Exists) and matrix.bound == EXACTLY_ONE
        if is_unique and isinstance(matrix, Exists) and isinstance(atom := matrix.body, Atom):
            bound = variables([*(quantifier.variable for quantifier in outer), matrix.variable])
            if len(atom.terms) == len(bound) == len(set(bound).intersection(atom.terms)):
                found.setdefault(atom.predicate, atom.terms.index(bound[-1]))
    return found


def asks_for_a_witness(matrix: Formula) -> bool:
    """Whether it says that some element, or exactly one, depends so on at most two others."""
    if not isinstance(matrix, Exists) or matrix.bound not in (SOME, EXACTLY_ONE):
        return False
    return len(free_variables(matrix)) <= 2


def with_functions(sentence: Formula, functional: Mapping[str, int]) -> Formula:
    """Each of these relations becomes a function of its name. No two variables share a name."""
    return _inlined(_renamed(sentence, functional, {}, NameSupply(variables_in(sentence))))


def _renamed(
    formula: Formula,
    functional: Mapping[str, int],
    names: Mapping[Variable, Term],
    supply: NameSupply,
) -> Formula:
    if isinstance(formula, Atom | Equals):
        terms = [substituted(term, names) for term in formula.terms]
        if isinstance(formula, Atom) and formula.predicate in functional:
            value = terms.pop(functional[formula.predicate])
            return Equals((Application(formula.predicate, tuple(terms)), value))
        return replace(formula, terms=tuple(terms))
    if isinstance(formula, Quantifier):
        names = {**names, Variable(formula.variable): (new := Variable(supply.numbered()))}
        formula = replace(formula, variable=new.name)
    parts = [_renamed(part, functional, names, supply) for part in children(formula)]
    return with_children(formula, parts)


def _inlined(formula: Formula) -> Formula:
    if isinstance(formula, Exists) and formula.bound == SOME:
        return negation(_inlined(ForAll(formula.variable, formula.domain, negation(formula.body))))
    if not isinstance(formula, ForAll):
        return with_children(formula, [_inlined(part) for part in children(formula)])
    parts = []
    for outer, plain in universal_conjuncts(formula):
        matrix = _inlined(plain)
        clauses = [without_names(outer, clause) for clause in clauses_of(matrix) or ()]
        if any(kept != outer for kept, _ in clauses):
            parts += [under(kept, disjunction(clause)) for kept, clause in clauses]
        else:
            parts.append(under(outer, matrix))
    return conjunction(parts)


def without_names(
    outer: tuple[ForAll, ...], clause: tuple[Formula, ...]
) -> tuple[tuple[ForAll, ...], tuple[Formula, ...]]:
    """ "For all y, t = y implies P(y)" is P(t)."""
    quantified = {Variable(quantifier.variable): quantifier for quantifier in outer}
    for literal in clause:
        if isinstance(literal, Not) and isinstance(literal.operand, Equals):
            for name, term in (literal.operand.terms, literal.operand.terms[::-1]):
                if (
                    isinstance(name, Variable)
                    and name in quantified
                    and name not in subterms([term])
                ):
                    kept = tuple(q for q in outer if q is not quantified[name])
                    rest = (_with(other, {name: term}) for other in clause if other is not literal)
                    return without_names(kept, tuple(rest))
    return outer, clause


def _with(formula: Formula, images: Mapping[Variable, Term]) -> Formula:
    return with_terms(formula, lambda term: substituted(term, images))
