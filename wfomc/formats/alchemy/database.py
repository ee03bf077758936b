"""Evidence files: ground literals and domain lines. They go with a problem of any dialect."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from lark import Token

from wfomc.errors import InputError, Place, Source, suggestion
from wfomc.formats.alchemy.rules import Symbols, declared
from wfomc.formats.alchemy.statements import statements
from wfomc.formats.alchemy.weights import read_weight
from wfomc.formats.context import Context
from wfomc.formats.first_order.domains import Domains
from wfomc.formats.first_order.syntax import application, first_token, place_of
from wfomc.formats.first_order.vocabulary import Vocabulary
from wfomc.logic.problem import Fact, Problem
from wfomc.logic.signature import Function

_DOMAIN_LINES = ("numbered_domain", "listed_domain")


class Literal(NamedTuple):
    symbol: str
    constants: list[tuple[Token, str]]  # each with its type
    value: bool | None  # None where '?' calls it unknown
    place: Place


class Database:
    def __init__(self, context: Context, sources: Iterable[Source]) -> None:
        self._context = context
        self._lines = [
            line for source in sources for line in statements(replace(context, source=source))
        ]

    def include(self, line: Any, context: Context) -> None:
        """A literal of an evidence file that the network includes."""
        self._lines.append((context, line))

    def declare(self, domains: Domains, known: Iterable[str]) -> None:
        """Adds what its domain lines say."""
        names = list(known)
        for context, line in self._lines:
            if getattr(line, "data", None) in _DOMAIN_LINES:
                if (name := line.children[0]) not in names:
                    message = f"unknown domain '{name}'{suggestion(name, names)}"
                    raise InputError(message, place_of(context.source, name))
                domains.read(line, context)

    def literals(self, symbols: Symbols) -> Iterator[Literal]:
        for context, line in self._lines:
            if getattr(line, "data", None) not in _DOMAIN_LINES:
                yield _literal(line, context, symbols)

    def added_to(self, problem: Problem, closed: Iterable[str]) -> Problem:
        """Precondition: the problem's domains have the elements."""
        for name in closed:
            problem.check_predicate(name, "--closed: ")
        closed = tuple(dict.fromkeys([*problem.closed, *closed]))
        vocabulary, facts = Vocabulary(self._context, problem.domains), []
        for name, constants, value, place in self.literals(symbols_of(problem)):
            elements = [vocabulary.element_in(d, token, place.source) for token, d in constants]
            if value is not None:
                facts.append(Fact(name, tuple(e.index for e in elements), value, place))
            elif name in closed:
                raise InputError(f"'{name}' is closed, so none of its atoms can be unknown", place)
        evidence = (*problem.evidence, *facts)
        return replace(problem, evidence=evidence, closed=closed).with_named_afresh()


def symbols_of(problem: Problem) -> Symbols:
    return {p.name: p for p in problem.predicates} | {f.name: f for f in problem.functions}


def _literal(line: Any, context: Context, symbols: Symbols) -> Literal:
    place = place_of(context.source, first_token(line))
    misfit = InputError("expected a ground literal such as 'Smokes(Anna)', or a domain line", place)
    if getattr(line, "data", None) != "rule":
        raise misfit
    *weights, node = (part for part in line.children if not isinstance(part, Token))
    value = True
    for weight in (read_weight(each, context) for each in weights):
        if weight.is_exact or weight.value not in (0, 1):
            raise InputError("soft and fuzzy evidence is not supported; make it a rule", place)
        value = weight.value == 1
    if node.data == "negation":
        node, value = node.children[1], not value
    is_known, result = node.data != "marked" or node.children[0] != "?", []
    node = node if is_known else node.children[1]
    if node.data == "equality":
        left, sign, right = node.children
        node, other = (left, right) if left.children[0] in symbols else (right, left)
        value, result = value == (sign == "="), [other]
    if node.data != "atom":
        raise misfit
    name, arguments = application(node)
    symbol = declared(name, len(arguments), symbols, place_of(context.source, name))
    if not isinstance(symbol, Function) and result and result[0].children[0] in ("True", "False"):
        value = value == (result.pop().children[0] == "True")
    domains = symbol.graph.domains if isinstance(symbol, Function) else symbol.domains
    terms = [*arguments, *result]
    is_plain = all(term.data == "atom" and not term.children[1:] for term in terms)
    if len(terms) != len(domains) or not is_plain:
        raise misfit
    constants = [(first_token(term), domain) for term, domain in zip(terms, domains, strict=True)]
    return Literal(symbol.name, constants, value if is_known else None, place)
