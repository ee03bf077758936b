"""The definitions that a text can use: its own, those of included files, and the library's."""

import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cache, partial
from typing import Any, NamedTuple

from lark import Token

from wfomc.errors import InputError, Place, Source
from wfomc.formats.context import Context
from wfomc.formats.first_order.diagnosis import BUILT_IN
from wfomc.formats.first_order.syntax import BINDING, Node, binders_of, parse_tree, place_of
from wfomc.formats.text import read_source
from wfomc.limits import DEFAULT_LIMITS
from wfomc.options import Options

LIBRARY = "<library>"  # the name of its source
_GRAMMAR = "wfomcs:definitions"


class Definition(NamedTuple):
    name: Token
    symbols: list[str]  # its parameters in square brackets
    terms: list[str]  # and those in round ones
    body: Node
    source: Source

    @property
    def place(self) -> Place:
        return place_of(self.source, self.name)

    @property
    def head(self) -> str:
        """How it is used."""
        symbols, terms = ", ".join(self.symbols), ", ".join(self.terms)
        return self.name + f"[{symbols}]" * bool(symbols) + f"({terms})" * bool(terms)


@cache
def library(name: str = "library") -> Mapping[str, Definition]:
    """The other one, "axioms", is only for the expansion of axioms."""
    source = read_source(os.path.join(os.path.dirname(__file__), f"{name}.wfomcs"), DEFAULT_LIMITS)
    context = Context(source._replace(name=LIBRARY), Options())
    return _of_file(parse_tree(_GRAMMAR, context).children[0], context.source)


def read_definitions(node: Any, context: Context) -> dict[str, Definition]:
    """Of the text and of all that it includes. The context keeps their sources, for queries."""
    found: dict[str, Definition] = {}
    done: set[str] = set()

    def visit(head: Any, source: Source, open_files: list[str]) -> None:
        if head.children:
            end = head.children[-1].children[-1].end_pos
            context.definitions.append(source._replace(text=source.text[:end]))
        for name, definition in _of_file(head, source).items():
            first = found.setdefault(name, definition)
            if os.path.realpath(first.source.name) not in open_files:
                message = f"'{name}' is defined here, and also at {first.place}; keep one"
                raise InputError(message, definition.place)
        for quoted in (line.children[0] for line in head.children if line.data == "include"):
            place = place_of(source, quoted)
            name = os.path.join(os.path.dirname(source.name), quoted.strip('"'))
            if (path := os.path.realpath(name)) in open_files:
                raise InputError(f"{name} includes itself", place)
            context.limits.check("nesting", len(open_files), "this chain of files", place)
            if path not in done:
                from_disk = partial(read_source, "./-" if name == "-" else name, context.limits)
                included = context.includes.read(quoted.strip('"'), place, from_disk)
                inner = replace(context, source=included)
                tree = parse_tree(_GRAMMAR, inner).children[0]
                visit(tree, inner.source, [*open_files, path])
                done.add(path)

    visit(node, context.source, [os.path.realpath(context.source.name)])
    return found


def kept_definitions(sources: Iterable[Source], context: Context) -> dict[str, Definition]:
    """Those that `read_definitions` has found. No file is opened again."""
    found: dict[str, Definition] = {}
    for source in sources:
        head = parse_tree(_GRAMMAR, replace(context, source=source)).children[0]
        found = _of_file(head, source) | found
    return found


def _of_file(head: Any, source: Source) -> dict[str, Definition]:
    found: dict[str, Definition] = {}
    for line in (line for line in head.children if line.data == "definition"):
        _, name, *lists, body, _ = line.children
        symbols, terms = ([*each.children[0].children] if each.children else [] for each in lists)
        place = place_of(source, name)
        if name in found:
            message = f"'{name}' is defined in line {found[name].place.line} already; keep one"
            raise InputError(message, place)
        if symbols and name in BUILT_IN and source.name != LIBRARY:
            raise InputError(f"{name}[...] is built in; give the definition another name", place)
        for i, parameter in enumerate(parameters := symbols + terms):
            if str(parameter) in map(str, parameters[:i]):
                raise InputError(f"'{parameter}' is listed twice", place_of(source, parameter))
        found[str(name)] = Definition(name, [*map(str, symbols)], [*map(str, terms)], body, source)
    return found


def least_lengths(definitions: Mapping[str, Definition]) -> dict[str, int]:
    """How many words each stands for, at least. It refuses one that refers to itself."""
    lengths: dict[str, int] = {}

    def visit(definition: Definition, path: list[str], use: Place | None) -> None:
        length = 0
        for name in _free_words(definition.body, {*definition.symbols, *definition.terms}):
            place = place_of(definition.source, name)._replace(use=use)
            if name in path:
                circle = ", then ".join(path[path.index(name) + 1 :])
                message = f"'{name}' refers to itself" + f", through {circle}" * bool(circle)
                raise InputError(message, place)
            if name in definitions and name not in lengths:
                visit(definitions[name], [*path, str(name)], place)
            length += lengths.get(name, 1)
        lengths[path[-1]] = length

    for name, definition in definitions.items():
        visit(definition, [name], None)
    return lengths


def _free_words(node: Any, bound: set[str]) -> Iterator[Token]:
    """Its numerals, and the names that it does not bind."""
    if node.data in BINDING:
        bound = bound | {str(name) for name, _ in binders_of(node)}
    for part in node.children:
        if not isinstance(part, Token):
            yield from _free_words(part, bound)
        elif part.type in ("NAME", "PREDICATE", "DEFINED", "NUMERAL") and part not in bound:
            yield part
