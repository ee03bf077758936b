"""Writing a model as Mace4 prints it, which its programs isofilter and interpformat read."""

import re
from collections.abc import Iterator
from itertools import product

from wfomc.errors import UnsupportedError
from wfomc.formats.models import Model, entries_of
from wfomc.formats.provers.expressions import name_of
from wfomc.logic.problem import Problem
from wfomc.logic.signature import Function, Predicate

_NEEDS_NO_QUOTES = r"(?!\d+$)[A-Za-z0-9_$]+|[-+*/\\^<>=`~?@&|!#';]+" + '|"[^"]*"'


def only_domain(problem: Problem) -> str:
    used = {domain for symbol in problem.own_symbols for domain in problem.signature[symbol.name]}
    if len(used) > 1:
        raise UnsupportedError("Mace4's models have one domain, but this problem has several")
    return next(iter(used), problem.domains[0].name)


def as_interpretation(model: Model, problem: Problem, number: int) -> str:
    """The elements are called by their positions, from 0."""
    size = problem.sizes[only_domain(problem)]
    symbols = sorted(
        problem.own_symbols, key=lambda s: (isinstance(s, Predicate), len(s.domains), s)
    )
    tables = ",".join(f"\n    {''.join(_table(symbol, model, size))}" for symbol in symbols)
    return f"interpretation( {size}, [number={number}, seconds=0], [{tables}\n]).\n"


def _table(symbol: Predicate | Function, model: Model, size: int) -> Iterator[str]:
    name, arity, entries = name_of(symbol.name), len(symbol.domains), entries_of(symbol, model)
    yield "function(" if isinstance(symbol, Function) else "relation("
    yield name if re.fullmatch(_NEEDS_NO_QUOTES, name) else '"' + name.replace('"', "'") + '"'
    yield f"({','.join('_' * arity)}), [" if arity else ", ["
    width = len(str(size - 1))
    for index, row in enumerate(product(range(size), repeat=arity)):
        yield "," * (index > 0) + ("\n        " if arity > 1 and row[-1] == 0 else " ")
        yield f"{entries.get(row, 0):{width}}"
    yield " ])"
