"""Writing a model as Cayley tables, for people to read. A predicate has 1 where it is true."""

from collections.abc import Iterator
from itertools import product

from wfomc.formats.models import Model, entries_of
from wfomc.logic.problem import Problem
from wfomc.logic.signature import Function, Predicate


def as_cayley_tables(model: Model, problem: Problem) -> str:
    """An empty line follows each table, and one more follows the last."""
    symbols = sorted(problem.own_symbols, key=lambda symbol: (len(symbol.domains), symbol.name))
    tables = (table for symbol in symbols for table in _tables(symbol, model, problem))
    return "".join(f"{table}\n\n" for table in tables) + "\n"


def _tables(symbol: Predicate | Function, model: Model, problem: Problem) -> Iterator[str]:
    """With more than two arguments, there is one for each choice of the first ones."""
    entries = entries_of(symbol, model)
    show = problem.domain(symbol.codomain).element if isinstance(symbol, Function) else str
    axes = [[*map(problem.domain(d).element, range(problem.sizes[d]))] for d in symbol.domains]

    def row(*start: int) -> list[str]:
        return [show(entries.get((*start, last), 0)) for last in range(len(axes[-1]))]

    if not axes:
        yield f"{symbol.name} = {show(entries.get((), 0))}"
    elif not axes[1:]:
        yield _grid([[symbol.name, *axes[0]], ["", *row()]])
    else:
        for first in product(*(range(len(axis)) for axis in axes[:-2])):
            fixed = "".join(f"{axes[i][index]}," for i, index in enumerate(first))
            title = f"{symbol.name}({fixed}_,_)" if first else symbol.name
            rows = ([name, *row(*first, index)] for index, name in enumerate(axes[-2]))
            yield _grid([[title, *axes[-1]], *rows])


def _grid(rows: list[list[str]]) -> str:
    left = max(len(row[0]) for row in rows)
    width = max((len(cell) for row in rows for cell in row[1:]), default=0)
    lines = [f"{row[0]:>{left}} |" + "".join(f" {c:>{width}}" for c in row[1:]) for row in rows]
    rule = "-" * (left + 1) + "+" + "-" * (len(lines[0]) - left - 2)
    return "\n".join([lines[0], rule, *lines[1:]])
