"""A count as the size of a predicate, which weights and cardinality constraints can speak of."""

from dataclasses import replace

from wfomc.errors import Place
from wfomc.logic.formula import Atom, Iff, Number, Total, conjunction, for_all, free_variables
from wfomc.logic.numbers import LinearForm, linear_form
from wfomc.logic.problem import Problem
from wfomc.logic.signature import Predicate
from wfomc.logic.terms import variables


def size_of_predicate(name: str, domains: tuple[str, ...], place: Place | None = None) -> Total:
    names = [f"X{i}" for i in range(len(domains))]
    return Total(tuple(zip(names, domains, strict=True)), Atom(name, variables(names), place))


def form_of_counts(number: Number) -> LinearForm:
    """Its linear form, in which a sum of numerals and of counts has become multiples of counts."""
    form: LinearForm = {}
    for part, multiple in linear_form(number).items():
        for each, c in (_as_counts(part) if isinstance(part, Total) else {part: 1}).items():
            form[each] = form.get(each, 0) + multiple * c
    return form


def _as_counts(total: Total) -> LinearForm:
    inner, counts = form_of_counts(total.summand), LinearForm()
    taken = free_variables(total.where) | dict(total.variables).keys()
    if constant := inner.pop(1):
        counts[replace(total, summand=1)] = constant
    for part, c in inner.items():
        if not isinstance(part, Total) or part.summand != 1 or taken & dict(part.variables).keys():
            return {total: 1}
        merged = Total(total.variables + part.variables, conjunction([total.where, part.where]))
        counts[merged] = counts.get(merged, 0) + c
    return counts


def with_a_predicate_for(problem: Problem, count: Total) -> tuple[Problem, str]:
    """A predicate with as many true atoms as the closed count counts. A new one is defined.

    Precondition: its variables have different names.
    """
    domains = dict(count.variables)
    own, atom = variables(domains), count.where
    if isinstance(atom, Atom) and len(atom.terms) == len(own) and set(atom.terms) == set(own):
        return problem, atom.predicate
    name = problem.name_supply(count.where).numbered("counted")
    definition = for_all(domains, Iff((Atom(name, own), count.where)))
    return problem.extended([definition], [Predicate(name, tuple(domains.values()))]), name
