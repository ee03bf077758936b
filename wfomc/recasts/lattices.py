"""A partial order in which any two elements have a join, as the table of that operation.

Such orders correspond one to one to the operations that are idempotent, commutative and
associative: x ≤ y exactly when join(x, y) = y. `tables` lists those far faster than the relations,
since each cell of the operation forces many others. The same holds for meets, upside down.

A finite order with all joins has all meets exactly when it has a least element. So a lattice needs
only one table, unless the sentence says more about its meets.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import permutations
from math import inf

from wfomc.logic.formula import (
    And,
    Equals,
    Exists,
    ForAll,
    Formula,
    Not,
    for_all,
    free_variables,
    symbols_in,
    variables_in,
)
from wfomc.logic.problem import Problem
from wfomc.logic.signature import Function
from wfomc.logic.terms import Application, Term, variables
from wfomc.recasts.base import Recast, conjuncts_of, saying
from wfomc.recasts.definitions import defined_as, in_terms_of
from wfomc.recasts.joins import Direction, Joins
from wfomc.recasts.small_models import (
    Relation,
    allow_only,
    holds_in_all,
    loops_in,
    partial_orders,
    rank,
    relations_of,
)

_X, _Y, _Z = variables("XYZ")


def recast(problem: Problem) -> Recast | None:
    if problem.axioms or len(variables_in(problem.sentence)) < 3:  # `tables` takes no graph axiom
        return None
    parts = [part.formula for part in conjuncts_of(problem)]
    if not problem.functions and all(rank(part) < inf for part in parts):  # no witness is asked for
        return None
    for relation in relations_of(problem):
        own = [part for part in parts if relation.is_bounded_by(part)]
        loops = loops_in(own)
        is_ordered = len(loops) == 1 and allow_only(own, partial_orders, loops)
        if is_ordered and (result := _as_operations(problem, relation, loops)):
            return Recast(f"{relation.name} by a table of its joins or meets", result, False)
    return None


def _as_operations(problem: Problem, order: Relation, loops: frozenset[bool]) -> Problem | None:
    problem = in_terms_of(problem, order)
    joins = Joins(problem, order, loops)
    if not joins.exist:
        return None
    parts = (part.formula for part in joins.rest)
    kept = [
        part
        for part in parts
        if not (order.is_bounded_by(part) and holds_in_all(part, partial_orders, loops))
    ]
    mentioned, supply = symbols_in(And(tuple(kept))), problem.name_supply(*kept)
    needed = [d for d in joins.exist if d in joins.functions or joins.markers[d] in mentioned]
    tables = {
        direction: joins.functions.get(direction) or supply.fresh(direction.name.lower())
        for direction in needed or joins.exist[:1]
    }
    domain = order.domain
    functions = (Function(name, (domain, domain), domain) for name in tables.values())
    laws = _laws(list(tables.values()), domain, is_lattice=len(joins.exist) == 2)
    result = replace(
        saying(problem, [*laws, *kept]),
        functions=tuple(dict.fromkeys([*problem.functions, *functions])),
    )
    for direction, marker in joins.markers.items():
        meaning = joins.by_the_order(direction)
        if direction in tables:
            meaning = Equals((Application(tables[direction], (_X, _Y)), _Z))
        result = defined_as(result, marker, "XYZ", meaning)
    direction, table = next(iter(tables.items()))
    below: Formula = Equals(
        (Application(table, (_X, _Y)), _Y if direction is Direction.JOIN else _X)
    )
    below = below if True in loops else And((below, Not(Equals((_X, _Y)))))
    return defined_as(result, order.name, "XY", below)


def _laws(tables: list[str], domain: str, is_lattice: bool) -> Iterator[Formula]:
    def law(left: Term, right: Term) -> Formula:
        equation = Equals((left, right))
        return for_all(dict.fromkeys(sorted(free_variables(equation)), domain), equation)

    def operation(name: str) -> Callable[[Term, Term], Term]:
        return lambda *arguments: Application(name, arguments)

    operations = list(map(operation, tables))
    for f in operations:
        yield law(f(_X, _X), _X)
        yield law(f(_X, _Y), f(_Y, _X))
        yield law(f(f(_X, _Y), _Z), f(_X, f(_Y, _Z)))
    if operations[1:]:
        yield from (law(f(_X, g(_X, _Y)), _X) for f, g in permutations(operations))
    elif is_lattice:  # the outer quantifier lets the domain be empty
        is_least = ForAll("X", domain, Equals((operations[0](_Z, _X), _X)))
        yield ForAll("Y", domain, Exists("Z", domain, is_least))
