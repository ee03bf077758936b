"""Writing a model: its predicates as their true atoms, and its functions as tables."""

from collections.abc import Callable
from typing import Any, TypeAlias

from wfomc.formats.names import unquoted
from wfomc.grounding.ground_problem import GroundAtom, GroundProblem
from wfomc.logic.problem import Problem
from wfomc.logic.signature import Function, Predicate
from wfomc.naming import INTERNAL

# The true atoms, in order. Those of a function are the atoms of its graph.
Model: TypeAlias = list[GroundAtom]


def as_texts(model: Model, problem: Problem | GroundProblem) -> tuple[str, ...]:
    if not isinstance(problem, Problem):
        return tuple(atom.predicate for atom in model)
    tables = {function.name: _table(function, model, problem) for function in problem.functions}
    atoms = (problem.atom_text(*atom) for atom in model if atom.predicate not in tables)
    return *atoms, *(f"{name} = {_table_text(tables[name])}" for name in sorted(tables))


def as_json(model: Model, problem: Problem | GroundProblem) -> dict[str, Any]:
    """A predicate has a list of tuples of elements or, without arguments, a truth value."""
    if not isinstance(problem, Problem):
        return dict.fromkeys(as_texts(model, problem), True)
    # A string needs no quotes of its own, but in Alchemy's dialect those are a part of the name.
    plain = str if problem.origin and problem.origin.format == "alchemy" else unquoted
    record: dict[str, Any] = {}
    for name, domains in sorted(problem.predicates):
        if not name.startswith(INTERNAL):
            names = [problem.domain(domain).element for domain in domains]
            rows = [
                [plain(name_of(i)) for name_of, i in zip(names, atom.elements, strict=True)]
                for atom in model
                if atom.predicate == name
            ]
            record[name] = rows if domains else bool(rows)
    return record | {f.name: _table(f, model, problem, plain) for f in sorted(problem.functions)}


def entries_of(symbol: Predicate | Function, model: Model) -> dict[tuple[int, ...], int]:
    """A function's values by its arguments. A predicate has a 1 for each true atom."""
    rows = [atom.elements for atom in model if atom.predicate == symbol.name]
    if isinstance(symbol, Function):
        return {row[:-1]: row[-1] for row in rows}
    return dict.fromkeys(rows, 1)


def _table(
    function: Function, model: Model, problem: Problem, plain: Callable[[str], str] = str
) -> Any:
    """Lists within lists, one level for each argument."""
    name = problem.domain(function.codomain).element
    values = entries_of(function, model)

    def part(arguments: tuple[int, ...]) -> Any:
        if len(arguments) == len(function.domains):
            return plain(name(values[arguments]))
        size = problem.sizes[function.domains[len(arguments)]]
        return [part((*arguments, index)) for index in range(size)]

    return part(())


def _table_text(table: Any) -> str:
    return table if isinstance(table, str) else f"[{', '.join(map(_table_text, table))}]"
