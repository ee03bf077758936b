"""A permutation whose values are only compared, as a second linear order.

In an ordered domain, "f(X) comes before f(Y)" orders the elements once more, and each second order
comes from exactly one permutation. If the sentence says nothing else about f, as when it forbids a
pattern, it can speak of that order instead. That spares a variable for each value.
"""

from dataclasses import replace

from wfomc.logic.axioms import Order, Role
from wfomc.logic.bounds import AT_MOST_ONE, EXACTLY_ONE, SOME
from wfomc.logic.clauses import clauses_of
from wfomc.logic.formula import (
    Atom,
    Equals,
    Exists,
    Formula,
    Not,
    children,
    conjunction,
    symbols_in,
    with_children,
)
from wfomc.logic.functional import with_functions
from wfomc.logic.problem import Problem
from wfomc.logic.signature import Predicate
from wfomc.logic.terms import Application, variables
from wfomc.recasts.base import Conjunct, Recast, conjuncts_of, saying
from wfomc.recasts.definitions import spoken_of_outside_the_sentence
from wfomc.recasts.degrees import IN, OUT, degree
from wfomc.recasts.distinct import sorted_sides

# A function from a finite set to itself is a permutation if its values are reached so often.
_ONTO = (SOME, AT_MOST_ONE, EXACTLY_ONE)


def recast(problem: Problem) -> Recast | None:
    for order in problem.orders:
        taken = spoken_of_outside_the_sentence(problem)
        for name, domains in problem.signature.items():
            is_free = domains == (order.domain,) * 2 and name not in taken
            if is_free and (result := _as_order(problem, name, order)) is not None:
                return Recast(f"{name} as a second linear order", result, is_better=False)
    return None


def _as_order(problem: Problem, name: str, first: Order) -> Problem | None:
    if (sentence := _about_a_permutation(problem, name)) is None:
        return None
    supply = problem.name_supply(sentence)
    copies = {old: supply.fresh(f"{old} of {name}") for old in first.predicates}

    def compared(formula: Formula) -> Formula:
        if not isinstance(formula, Atom | Equals):
            return with_children(formula, [compared(part) for part in children(formula)])
        values = [t for t in formula.terms if isinstance(t, Application) and t.function == name]
        arguments = tuple(value.terms[0] for value in values)
        if len(values) == 2 and isinstance(formula, Equals):
            return Equals(arguments)
        if len(values) == 2 and isinstance(formula, Atom) and formula.predicate in copies:
            return Atom(copies[formula.predicate], arguments)
        return formula

    if name in (mentioned := symbols_in(sentence := compared(sentence))):
        return None
    # Some part of the second order must be there to tell the permutations apart.
    leq = next((copies[old] for old, role in first.roles if role == Role()), supply.fresh("order"))
    roles = {leq: Role()} | {copies[old]: r for old, r in first.roles if copies[old] in mentioned}
    pair = (first.domain, first.domain)
    return replace(
        saying(problem, [sentence]),
        predicates=(
            *(predicate for predicate in problem.predicates if predicate.name != name),
            *(Predicate(new, pair) for new in roles),
        ),
        functions=tuple(function for function in problem.functions if function.name != name),
    ).with_axiom(Order(first.domain, tuple(roles.items()), "Linear"))


def _about_a_permutation(problem: Problem, name: str) -> Formula | None:
    """If the sentence makes this symbol a permutation: what else it says, with it as a function."""
    parts = conjuncts_of(problem)
    if any(function.name == name for function in problem.functions):
        said = [part for part in parts if _is_one_to_one(part, name)]
        return conjunction(part.formula for part in parts if part not in said) if said else None
    valued = [part for part in parts if degree(part, name, OUT) == EXACTLY_ONE]
    onto = [part for part in parts if degree(part, name, IN) in _ONTO]
    if not valued or not onto:
        return None
    rest = conjunction(part.formula for part in parts if part not in (*valued, *onto))
    return with_functions(rest, {name: 1})


def _is_one_to_one(part: Conjunct, function: str) -> bool:
    """Whether the conjunct says just that the function is injective, or that it is onto."""
    if isinstance(count := part.matrix, Exists) and len(part.outer) == 1:
        value, argument = variables([part.outer[0].variable, count.variable])
        sides = {Application(function, (argument,)), value}
        is_value = isinstance(count.body, Equals) and set(count.body.terms) == sides
        return is_value and value != argument and count.bound in _ONTO
    names = variables(quantifier.variable for quantifier in part.outer)
    values = tuple(Application(function, (name,)) for name in names)
    clauses = {frozenset(map(sorted_sides, clause)) for clause in clauses_of(part.matrix) or ()}
    injective = frozenset([sorted_sides(Not(Equals(values))), sorted_sides(Equals(names))])
    return len(set(names)) == 2 and clauses == {injective}
