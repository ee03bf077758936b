"""A conjunct with fewer variables in use at once: with two, `lifted` takes it.

"No path of two arcs" is written with three variables, but X and Z never meet in an atom. Once each
quantifier is moved in as far as it goes, two are enough. And variables that only stand for distinct
elements of one kind become a counting quantifier, as `distinct.py` explains.

Each step gives an equivalent formula, on empty domains too, so the models stay the same.
"""

from dataclasses import replace
from itertools import combinations, islice, product
from math import prod
from typing import NamedTuple

from wfomc.logic.bounds import SOME
from wfomc.logic.clauses import clauses_of, moved_in
from wfomc.logic.formula import (
    And,
    Atom,
    Exists,
    ForAll,
    Formula,
    Not,
    Or,
    Quantifier,
    conjunction,
    conjuncts,
    free_variables,
    subformulas,
    terms_in,
    under,
    variables_in,
    width,
)
from wfomc.logic.functional import without_names
from wfomc.logic.problem import Problem
from wfomc.logic.terms import Application, Variable
from wfomc.naming import NameSupply
from wfomc.recasts.base import Conjunct, Recast, conjuncts_of, saying
from wfomc.recasts.definitions import instance
from wfomc.recasts.distinct import as_count, opposite

# Clauses multiply with each level of a formula, so only short ones are taken apart.
_MOST_CLAUSES, _MOST_PARTS = 16, 300


class _Clause(NamedTuple):
    """For all values of the variables, some literal holds. A literal may have quantifiers."""

    outer: tuple[ForAll, ...]
    literals: tuple[Formula, ...]


class _TooLongError(Exception):
    pass


def recast(problem: Problem) -> Recast | None:
    # Two variables are few enough, unless they say of a graph that it has at most one root.
    sentence, enough = problem.sentence, 1 if problem.graph_axioms else 2
    if len(variables_in(sentence)) <= enough:
        return None
    old = [part.formula for part in conjuncts_of(problem)]
    hopeful = {part for part in old if len(variables_in(part)) > enough and _may_gain(part)}
    if not hopeful:
        return None
    supply = problem.name_supply()
    new = [_narrower(part, supply) if part in hopeful else part for part in old]
    if not width(conjunction(new)) <= 2 < width(sentence):
        # The grounder does best on a flat rule, so short of two variables only counting is a gain.
        pairs = zip(old, new, strict=True)
        new = [max(pair, key=_number_of_counts) for pair in pairs]
    if new == old:
        return None
    return Recast("fewer variables at once", saying(problem, new), is_better=False)


def _number_of_counts(formula: Formula) -> int:
    return sum(isinstance(part, Exists) and part.bound != SOME for part in subformulas(formula))


def _may_gain(conjunct: Formula) -> bool:
    """Whether two of its variables meet in no atom.

    Terms are left to the rewrite that turns functions into relations, which narrows them itself.
    """
    if any(isinstance(term, Application) for term in terms_in(conjunct)):
        return False
    atoms = [free_variables(part) for part in subformulas(conjunct) if isinstance(part, Atom)]
    pairs = combinations(variables_in(conjunct), 2)
    return not all(any(atom.issuperset(pair) for atom in atoms) for pair in pairs)


def _narrower(conjunct: Formula, supply: NameSupply) -> Formula:
    """The conjunct itself, if there is nothing narrower."""
    try:
        narrowed = _narrowed(_short(conjunct), supply)
    except _TooLongError:
        return conjunct
    return min(conjunct, narrowed, key=width)


def _short(formula: Formula) -> Formula:
    if next(islice(subformulas(formula), _MOST_PARTS, None), None) is not None:
        raise _TooLongError
    return formula


def _narrowed(formula: Formula, supply: NameSupply) -> Formula:
    parts = []
    for clause in _clauses(formula, supply):
        outer, literals = without_names(*clause)
        while (counted := as_count(outer, literals, supply)) is not None:
            outer, literals = counted
        # Nothing can be moved into an idle quantifier.
        needed, free = Conjunct.of(outer, Or(literals)).outer, free_variables(Or(literals))
        used = [quantifier for quantifier in needed if quantifier.variable in free]
        parts.append(under([q for q in needed if q not in used], moved_in(used, list(literals))))
    return _short(conjunction(parts))


def _clauses(formula: Formula, supply: NameSupply) -> list[_Clause]:
    """With universal quantifiers in front, and the others narrowed. Each gets a new variable."""
    if (plain := clauses_of(formula)) is None:
        raise _TooLongError
    found = []
    for literals in plain:
        choices = [_clauses_of_literal(literal, supply) for literal in literals]
        if prod(map(len, choices)) > _MOST_CLAUSES:
            raise _TooLongError
        for choice in product(*choices):
            outer = tuple(quantifier for part in choice for quantifier in part.outer)
            found.append(_Clause(outer, tuple(lit for part in choice for lit in part.literals)))
    return found


def _clauses_of_literal(literal: Formula, supply: NameSupply) -> list[_Clause]:
    if isinstance(literal, Not):
        literal = opposite(literal.operand)
    if isinstance(literal, Exists) and literal.bound == SOME:
        none = _narrowed(opposite(literal), supply)
        ways = (opposite(part) for part in conjuncts(none))
        return [_Clause((), tuple(ways))]
    if not isinstance(
        quantifier := literal.operand if isinstance(literal, Not) else literal, Quantifier
    ):
        return [_Clause((), (literal,))]
    new = supply.numbered()
    body = instance(quantifier.body, {Variable(quantifier.variable): Variable(new)}, supply)
    if isinstance(quantifier, ForAll):
        binder = replace(quantifier, variable=new, body=And(()))
        return [_Clause((binder, *outer), literals) for outer, literals in _clauses(body, supply)]
    count = replace(quantifier, variable=new, body=_narrowed(body, supply))
    return [_Clause((), (Not(count) if isinstance(literal, Not) else count,))]
