"""Putting data into a problem that has been read. Nothing is parsed again for other data."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

from wfomc.errors import InputError, suggestion
from wfomc.formats.context import Context
from wfomc.formats.data.base import Datum
from wfomc.formats.names import NUMERAL, unquoted, written
from wfomc.logic.data import partial_functions
from wfomc.logic.origins import Listing, Vertices
from wfomc.logic.problem import Data, Problem
from wfomc.logic.signature import Domain
from wfomc.logic.terms import Element


def with_data(problem: Problem, data: Iterable[Datum], context: Context) -> Problem:
    """Each takes the place of what the problem has for its symbol. The open domains follow."""
    origin = problem.origin
    assert origin is not None
    listings = {listing.symbol: listing for listing in origin.data}
    new = [_listing(datum, problem, context) for datum in data]
    listings = dict(sorted((listings | {listing.symbol: listing for listing in new}).items()))
    problem = _over_open_domains(problem, origin.open_domains, list(listings.values()))
    for listing in new:
        _check_vertices(listing, problem, context)
    problem = replace(
        problem,
        data=tuple(Data(symbol, _rows(listings[symbol], problem)) for symbol in listings),
        closed=tuple(name for name in problem.closed if name not in listings),
        origin=origin._replace(data=tuple(listings.values())),
    )
    for name in partial_functions(problem):
        raise InputError(f"'{name}' is a function, but the data does not give all its values")
    return problem


def _arguments_of(symbol: str, problem: Problem) -> tuple[str, ...]:
    """The domains of a symbol that can take data. A function's values come last."""
    if symbol not in problem.signature or symbol not in (s.name for s in problem.own_symbols):
        known = [each.name for each in problem.own_symbols]
        hint = suggestion(symbol, known) or f"; the sentence has {', '.join(known) or 'none'}"
        raise InputError(f"there is data for '{symbol}', which is no predicate{hint}")
    if not problem.signature[symbol]:
        raise InputError(f"'{symbol}' has no arguments, so it takes evidence and not data")
    for fact in (fact for fact in problem.evidence if fact.predicate == symbol):
        raise InputError(f"'{symbol}' is given as data, so it takes no evidence", fact.place)
    return problem.signature[symbol]


def elements_of(listing: Listing, problem: Problem) -> Iterator[tuple[str, Element]]:
    """Each of its names, with what that stands for. A name can be in several domains."""
    for domain, positions in _positions(listing, problem).items():
        indices = _indices(listing, problem.domain(domain), positions)
        yield from ((listing.names[i], Element(domain, indices[i])) for i in positions)


def _listing(datum: Datum, problem: Problem, context: Context) -> Listing:
    domains = _arguments_of(datum.symbol, problem)
    if datum.is_graph and len(domains) != 2:
        raise InputError(f"a graph needs 2 arguments, but '{datum.symbol}' has {len(domains)}")
    if isinstance(datum, Listing):
        if datum.rows and len(datum.rows[0]) != len(domains):
            raise InputError(f"the rows for '{datum.symbol}' need {len(domains)} elements each")
        return datum
    if datum.is_graph and domains[0] != domains[1]:
        message = f"'{datum.symbol}' is between two domains, so it cannot hold both ways"
        raise InputError(f"{message}; give it as data")
    assert problem.origin is not None
    is_open = any(domain.name in domains for domain in problem.origin.open_domains)
    finders = [finder(problem.domain(domain)) for domain in domains]

    def is_element(cell: str) -> bool:
        return any(find(written(cell)) is not None for find in finders)

    return datum.read(len(domains), None if is_open else is_element, context)


def _positions(listing: Listing, problem: Problem) -> dict[str, Sequence[int]]:
    """For each domain of its symbol, the positions of the names that are in that."""
    domains = problem.signature[listing.symbol]
    if len(set(domains)) == 1:
        return {domains[0]: range(len(listing.names))}
    found: dict[str, set[int]] = {domain: set() for domain in domains}
    for row in listing.rows:
        for domain, position in zip(domains, row, strict=True):
            found[domain].add(position)
    return {domain: sorted(positions) for domain, positions in found.items()}


def _over_open_domains(
    problem: Problem, blanks: Sequence[Domain], listings: Sequence[Listing]
) -> Problem:
    """An element that the problem names keeps its name, and may get another index."""
    names: dict[str, dict[str, None]] = {}
    for listing in listings:
        for domain, positions in _positions(listing, problem).items():
            names.setdefault(domain, {}).update({listing.names[i]: None for i in positions})
    filled = {}
    for blank in blanks:
        listed = tuple(dict.fromkeys([*blank.names, *names.get(blank.name, ())]))
        new = Domain(blank.name, len(listed), listed) if blank.name in names else blank
        if new != problem.domain(blank.name):
            filled[blank.name] = new
    if not filled:
        return problem
    finders = {name: finder(domain) for name, domain in filled.items()}

    def image(element: Element) -> Element:
        if element.domain not in filled:
            return element
        name = problem.domain(element.domain).element(element.index)
        if (index := finders[element.domain](name)) is None:
            hint = suggestion(name, list(filled[element.domain].names))
            raise InputError(f"the data has no element '{name}'{hint}", element.place)
        return replace(element, index=index)

    moved = replace(problem, data=()).with_elements(image)
    return replace(moved, named=tuple(sorted(moved.named))).over(filled.values())


def finder(domain: Domain) -> Callable[[str], int | None]:
    """Gives the index of a name. The numeral 3 and the name V3 stand for each other."""
    listed = {name: index for index, name in enumerate(domain.names)}

    def find(name: str) -> int | None:
        other = domain.name + name if NUMERAL.fullmatch(name) else name.removeprefix(domain.name)
        is_alias = domain.listed is None or NUMERAL.fullmatch(other)
        # Alchemy's dialect has names such as a-b without quotes.
        for each in (name, unquoted(name), *[other] * bool(is_alias)):
            index = listed[each] if each in listed else domain.numbered(each) if each else None
            if index is not None and (domain.size is None or index < domain.size):
                return index
        return None

    return find


def _indices(listing: Listing, domain: Domain, positions: Iterable[int]) -> dict[int, int]:
    """In the domain, by the position of a name."""
    if listing.names == domain.listed:
        return {position: position for position in positions}
    find, indices = finder(domain), {}
    # The vertices of graph6 have no names, so they are the first elements of any domain.
    is_in_order = listing.vertices is Vertices.NUMBERED and None in map(find, listing.names)
    for position in positions:
        name = listing.names[position]
        index = position if is_in_order and position < (domain.size or 0) else find(name)
        if index is None or (is_in_order and index != position):
            raise _unknown(listing, position, domain)
        indices[position] = index
    if len(set(indices.values())) < len(indices):
        raise InputError(f"the data for '{listing.symbol}' has two names for one element")
    return indices


def _unknown(listing: Listing, position: int, domain: Domain) -> InputError:
    name, symbol = listing.names[position], listing.symbol
    if listing.vertices is Vertices.NUMBERED:
        message = f"the graph for '{symbol}' has {len(listing.names)} vertices"
        message += f", which is too many for {domain.summary}"
    else:
        message = f"the data for '{symbol}' has the element '{name}', which is not in "
        message += domain.summary + suggestion(name, list(domain.names))
    note = f"without -n, the line '{domain.name} = ...' takes the elements from the data"
    return InputError(message, listing.places[position] if listing.places else None, note)


def _rows(listing: Listing, problem: Problem) -> tuple[tuple[int, ...], ...]:
    symbol, rows = listing.symbol, set(listing.rows)
    domains = [problem.domain(name) for name in problem.signature[symbol]]
    if any(domain.listed != listing.names for domain in domains):
        positions = _positions(listing, problem)
        indices = [_indices(listing, domain, positions[domain.name]) for domain in domains]
        rows = {tuple(map(dict.__getitem__, indices, row)) for row in rows}
    is_function = any(function.name == symbol for function in problem.functions)
    if is_function and len({row[:-1] for row in rows}) < len(rows):
        raise InputError(f"'{symbol}' is a function, but the data gives it two values at one place")
    return tuple(sorted(rows))


def _check_vertices(listing: Listing, problem: Problem, context: Context) -> None:
    """A size that was meant as a default would add vertices to the graph."""
    assert problem.origin is not None
    name, *others = set(problem.signature[listing.symbol])
    is_open = any(domain.name == name for domain in problem.origin.open_domains)
    domain, vertices = problem.domain(name), len(listing.names)
    if listing.is_graph and not is_open and not others:
        if vertices < (domain.size or 0):
            message = (
                f"the graph for '{listing.symbol}' has fewer vertices than {domain.summary}, so "
                f"the others are isolated; write '{name} = ...' to take the elements from the data"
            )
            context.warn(message)
    elif is_open and domain.size == 0 and not listing.is_graph:
        context.warn(f"the data for '{listing.symbol}' is empty, and so is the domain {name}")
