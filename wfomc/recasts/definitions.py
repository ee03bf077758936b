"""Putting what a predicate means in the place of its atoms.

A predicate that a formula defines has just one value in each model. So it can be added to a
problem or taken out of it, and the count stays the same.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from wfomc.logic.formula import (
    Atom,
    Equals,
    Formula,
    Iff,
    Quantifier,
    children,
    for_all,
    free_variables,
    with_children,
)
from wfomc.logic.problem import Problem
from wfomc.logic.terms import Term, Variable, substituted, subterms, variables
from wfomc.naming import NameSupply
from wfomc.recasts.base import Conjunct, conjuncts_of, saying
from wfomc.recasts.small_models import Relation

# A definition in terms of others can double in length with each.
_MOST_UNFOLDED = 6


def instance(formula: Formula, images: Mapping[Variable, Term], supply: NameSupply) -> Formula:
    """With terms for its free variables. A quantifier that would capture one is renamed."""
    if isinstance(formula, Atom | Equals):
        return replace(formula, terms=tuple([substituted(t, images) for t in formula.terms]))
    if isinstance(formula, Quantifier):
        bound = Variable(formula.variable)
        new = Variable(supply.numbered()) if bound in subterms(images.values()) else bound
        formula, images = replace(formula, variable=new.name), {**images, bound: new}
    return with_children(formula, [instance(part, images, supply) for part in children(formula)])


def defined_as(problem: Problem, name: str, parameters: Sequence[str], meaning: Formula) -> Problem:
    """The problem in which the predicate means that. It stays only if it is needed by its name."""
    supply = problem.name_supply(meaning)

    def unfolded(formula: Formula) -> Formula:
        if isinstance(formula, Atom) and formula.predicate == name:
            images = dict(zip(variables(parameters), formula.terms, strict=True))
            return instance(meaning, images, supply)
        return with_children(formula, [unfolded(part) for part in children(formula)])

    sentence = unfolded(problem.sentence)
    if name not in spoken_of_outside_the_sentence(problem):
        others = tuple(predicate for predicate in problem.predicates if predicate.name != name)
        return replace(problem, sentence=sentence, predicates=others)
    domains = dict(zip(parameters, problem.signature[name], strict=True))
    definition = for_all(domains, Iff((Atom(name, variables(parameters)), meaning)))
    return saying(problem, [sentence, definition])


def spoken_of_outside_the_sentence(problem: Problem) -> set[str]:
    """The symbols that an axiom, a weight, a constraint or evidence has."""
    return {
        *(name for axiom in problem.axioms for name in axiom.predicates),
        *(name for name, _, _ in problem.weighted),
        *(atom.predicate for atom in problem.atom_weights),
        *(name for terms, _ in problem.constraints for _, name in terms),
        *(fact.predicate for fact in problem.evidence),
        *problem.closed,
    }


def in_terms_of(problem: Problem, relation: Relation) -> Problem:
    """With the meaning of each predicate that the sentence defines by the relation alone."""
    done = {relation.name}
    for _ in range(_MOST_UNFOLDED):
        parts = conjuncts_of(problem)
        found = ((part, *sides) for part in parts for sides in _as_definitions(part, relation))
        if (first := next((f for f in found if f[1].predicate not in done), None)) is None:
            break
        definition, atom, meaning = first
        done.add(atom.predicate)
        rest = saying(problem, (part.formula for part in parts if part is not definition))
        parameters = [term.name for term in atom.terms if isinstance(term, Variable)]
        problem = defined_as(rest, atom.predicate, parameters, meaning)
    return problem


def _as_definitions(part: Conjunct, relation: Relation) -> list[tuple[Atom, Formula]]:
    """The ways to read it as: this atom, for all its arguments, means that."""
    if not isinstance(part.matrix, Iff):
        return []
    every = variables(quantifier.variable for quantifier in part.outer)
    return [
        (atom, meaning)
        for atom, meaning in (part.matrix.operands, part.matrix.operands[::-1])
        if isinstance(atom, Atom)
        and len(atom.terms) == len(every) == len(free_variables(atom))
        and set(atom.terms) == set(every)
        and relation.is_all_that_is_in(meaning)
    ]
