"""Functions for the witnesses of existential conjuncts, such as a group's inverses.

A table of witnesses prunes long before a quantifier can. It leaves the models and their
automorphisms as they are, provided that no model has a choice of witnesses. Where the sentence does
not say so, that is a guess, and the search checks it on every model that it finds.
"""

from dataclasses import replace

from wfomc.logic.bounds import EXACTLY_ONE
from wfomc.logic.formula import (
    Atom,
    Equals,
    Exists,
    ForAll,
    Formula,
    conjunction,
    free_variables,
    implies,
    under,
    universal_conjuncts,
)
from wfomc.logic.functional import asks_for_a_witness, functional_relations
from wfomc.logic.problem import Problem
from wfomc.logic.signature import Function
from wfomc.logic.terms import Application, Variable, variables


def with_witnesses(problem: Problem) -> tuple[Problem, list[Formula]]:
    """The problem with those functions, and the guesses."""
    functional = functional_relations(problem.sentence)
    parts, guesses, functions = [], [], list(problem.functions)
    supply = problem.name_supply()
    for outer, matrix in universal_conjuncts(problem.sentence):
        whole = under(outer, matrix)
        if not isinstance(matrix, Exists) or not asks_for_a_witness(matrix):
            parts.append(whole)
            continue
        if matrix.bound == EXACTLY_ONE:
            parts.append(whole)
            if isinstance(matrix.body, Atom) and matrix.body.predicate in functional:
                continue
        else:
            guesses.append(under(outer, replace(matrix, bound=EXACTLY_ONE)))
        # Under a quantifier over no elements, the function must have no cells.
        free = free_variables(matrix)
        domains = {q.variable: q.domain for q in outer if q.variable in free}
        domains |= {supply.fresh("idle"): q.domain for q in outer if not problem.sizes[q.domain]}
        name = supply.numbered("witness")
        functions.append(Function(name, tuple(domains.values()), matrix.domain))
        if problem.tuples_over(q.domain for q in outer):
            is_it = Equals((Application(name, variables(domains)), Variable(matrix.variable)))
            named = ForAll(matrix.variable, matrix.domain, implies(is_it, matrix.body))
            parts.append(under(outer, named))
    return replace(problem, sentence=conjunction(parts), functions=tuple(functions)), guesses
