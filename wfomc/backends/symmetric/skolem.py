"""Skolemisation with negative weights (Van den Broeck, Meert and Darwiche 2014).

A conjunct "for all x, φ(x)" becomes "for all x, S(x) or not φ(x)", where S weighs 1 if true and -1
if false. Where φ fails, the two values of S cancel. If φ is existential, its negation is universal:
after a decision on each S(x), the long clauses that would join all of x's atoms are gone.
"""

from dataclasses import replace

from wfomc.jobs import AnyProblem
from wfomc.logic.bounds import SOME
from wfomc.logic.features import GROUNDABLE
from wfomc.logic.formula import (
    And,
    Atom,
    Exists,
    ForAll,
    Formula,
    Not,
    Or,
    conjunction,
    conjuncts,
    free_variables,
    under,
    universal_conjuncts,
)
from wfomc.logic.problem import Problem
from wfomc.logic.signature import Predicate
from wfomc.logic.terms import variables
from wfomc.naming import is_made_from

_MARK = "skolem"


def is_mark(predicate: str) -> bool:
    return is_made_from(_MARK, predicate)


def skolemised(problem: Problem) -> Problem | None:
    """A problem with the same count, or None if no conjunct is existential."""
    problem.require(GROUNDABLE, "Skolemisation")
    formulas, supply = [], problem.name_supply()
    marks: list[Predicate] = []
    for outer, formula in universal_conjuncts(problem.sentence):
        free = sorted(free_variables(formula))
        domains = {quantifier.variable: quantifier.domain for quantifier in outer}
        used = tuple(domains[name] for name in free)
        # An unused quantifier over another domain, if that is empty, would leave S unconstrained.
        if _is_existential(formula, True) and all(q.domain in used for q in outer):
            marks.append(Predicate(supply.numbered(_MARK), used))
            formula = Or((Atom(marks[-1].name, variables(free)), Not(formula)))
        formulas.append(under(outer, formula))
    if not marks:
        return None
    # First in the signature, so that the search decides them first.
    predicates = (*marks, *problem.predicates)
    changed = replace(problem, sentence=conjunction(formulas), predicates=predicates)
    return changed.with_weights({mark.name: (1, -1) for mark in marks})


def is_a_query(problem: AnyProblem) -> bool:
    """Whether it asks for some match in a probabilistic database, and so is best Skolemised.

    Otherwise one clause lists all the matches, and no separator splits the formula.
    """
    if not isinstance(problem, Problem) or not problem.atom_weights:
        return False
    return any(_is_existential(conjunct, True) for conjunct in conjuncts(problem.sentence))


def _is_existential(formula: Formula, positive: bool) -> bool:
    """Whether it is a disjunction, one of whose members is an existential quantifier."""
    if isinstance(formula, Not):
        return _is_existential(formula.operand, not positive)
    if isinstance(formula, Or if positive else And):
        return any(_is_existential(operand, positive) for operand in formula.operands)
    if isinstance(formula, Exists):
        return positive and formula.bound == SOME
    return isinstance(formula, ForAll) and not positive
