"""`structures`: the models as Python objects."""

from collections.abc import Hashable, Iterator
from itertools import islice
from typing import Any, Unpack

from wfomc.formats.data.binding import elements_of
from wfomc.formats.data.objects import Names
from wfomc.formats.models import Model
from wfomc.jobs import AnyProblem
from wfomc.logic.problem import Problem
from wfomc.naming import INTERNAL
from wfomc.options import Options
from wfomc.structure import Structure, Symbol
from wfomc.studies.enumeration import listing_question
from wfomc.studies.finding import can_be_directed, each_true_set, is_a_graph
from wfomc.studies.keywords import Conditional
from wfomc.studies.values import sentence_only


def structures(
    problem: AnyProblem,
    n: int | None = None,
    limit: int | None = None,
    **options: Unpack[Conditional],
) -> Iterator[Structure]:
    """The models, as `models` lists them. Elements of `data` are the objects that went in."""
    question = listing_question(options, limit)
    sized, settings = sentence_only(question.posed(problem, n), "structures"), question.options
    domains = _elements(sized, question.names)

    def produce() -> Iterator[tuple[dict[str, Symbol], Model]]:
        """It may run in another process, so it sends only indices."""
        symbols = None
        for model in islice(each_true_set(sized, settings), limit):
            yield (symbols := symbols or _symbols(sized, settings)), model

    return (_structure(sized, domains, *found) for found in question.run(produce))


def _elements(problem: Problem, names: Names) -> dict[str, tuple[Hashable, ...]]:
    """Of each domain, in order."""
    named = {d.name: [*map(d.element, range(problem.sizes[d.name]))] for d in problem.domains}
    for listing in problem.origin.data if problem.origin else ():
        for name, element in elements_of(listing, problem):
            if name in names.objects:  # the node 3 may stand for V3
                named[element.domain][element.index] = name
    return {
        domain.name: tuple(map(int if domain.is_anonymous else names.object_of, named[domain.name]))
        for domain in problem.domains
    }


def _symbols(problem: Problem, options: Options) -> dict[str, Symbol]:
    data, functions = dict(problem.data), {function.name for function in problem.functions}

    def is_symmetric(name: str) -> bool:
        if name in functions or not is_a_graph(name, problem):
            return False
        if name in data:
            return set(data[name]) == {row[::-1] for row in data[name]}
        return not can_be_directed(name, problem, options)

    return {
        name: Symbol(tuple(map(_title, problem.signature[name])), is_symmetric(name), name in data)
        for name in (symbol.name for symbol in problem.own_symbols)
    }


def _title(domain: str) -> str:
    """A range without a line is called by its ends, as in "1..3"."""
    return domain.removeprefix(INTERNAL)


def _structure(
    problem: Problem,
    domains: dict[str, tuple[Hashable, ...]],
    symbols: dict[str, Symbol],
    model: Model,
) -> Structure:
    rows: dict[str, list[tuple[Any, ...]]] = {name: [] for name in symbols}
    for name, indices in model:
        pairs = zip(problem.signature[name], indices, strict=True)
        rows[name].append(tuple(domains[domain][index] for domain, index in pairs))
    functions = {
        name: {row[0] if len(arguments) == 1 else row[:-1]: row[-1] for row in rows.pop(name)}
        for name, arguments, _ in problem.functions
        if name in symbols
    }
    used = {name for symbol in symbols.values() for name in symbol.domains}
    shown = (d.name for d in problem.domains if not d.is_anonymous or _title(d.name) in used)
    return Structure(
        {_title(name): domains[name] for name in shown},
        {name: set(tuples) for name, tuples in rows.items()},
        functions,
        symbols,
    )
