"""Running a grammar over a text, with placed errors, and taking its trees apart."""

import os
import re
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from typing import Any

from lark import Lark, Token, Tree, UnexpectedCharacters, UnexpectedToken

from wfomc import _native
from wfomc.errors import InputError, Place, Source
from wfomc.formats.context import Context
from wfomc.formats.first_order.diagnosis import diagnose
from wfomc.formats.first_order.grammars import load_parser
from wfomc.formats.first_order.quoting import QuotedNames

# The most states that one level of nesting leaves on the parser's stack.
_STATES_PER_LEVEL = 12

# The kinds of nodes that bind variables.
BINDING = ("universal", "existential", "counting", "count", "sum")

Node = Tree[Token]
Diagnosis = Callable[[str, Source, int | None, Token | None, set[str]], tuple[str, int]]


class Copy(Token):
    """A token of what a definition stands for. It knows where it came from."""

    __slots__ = ("is_global", "place")
    place: Place
    is_global: bool  # a name that its definition does not bind, and so no quantifier does

    @classmethod
    def of(cls, kind: str, text: str, place: Place, is_global: bool = False) -> "Copy":
        copy = cls(kind, text, place.offset)
        copy.place, copy.is_global = place, is_global
        return copy


@cache
def _parser(name: str) -> Lark:
    # The build installs the grammars beside the extension module.
    return load_parser(os.path.join(os.path.dirname(_native.__file__), "grammar"), name)


def parse_part(grammar: str, text: str) -> Node | None:
    """For a few words of a line. None if they do not fit."""
    try:
        return _parser(grammar).parse(text)
    except (UnexpectedCharacters, UnexpectedToken):
        return None


def parse_tree(
    grammar: str, context: Context, text: str | None = None, explain: Diagnosis = diagnose
) -> Node:
    """`text` is the source's with some of it blanked.

    A grammar such as "wfomcs:range" has `start_of_range` in the place of its `start`.
    """
    source, limits = context.source, context.limits
    seen = source if text is None else source._replace(text=text)
    name, _, part = grammar.partition(":")
    start = f"start_of_{part}" if part else "start"
    quoted = QuotedNames(source)
    if name in ("wfomcs", "mln"):
        seen = seen._replace(text=quoted.masked(seen.text))
    parser: Any = _parser(name).parse_interactive(seen.text, start)
    stack = parser.parser_state.state_stack
    deepest = _STATES_PER_LEVEL * (limits.nesting + 1)
    # The parser reduces before it fails, and so forgets some of what it would have taken.
    last, states = None, stack.copy()
    try:
        for token in parser.lexer_thread.lex(parser.parser_state):
            parser.feed_token(quoted.restored(token))
            last, states = token, stack.copy()
            if len(stack) > deepest:
                limits.check("nesting", len(stack), "this formula", place_of(source, token))
        tree: Node = parser.feed_eof(last)
    except (UnexpectedCharacters, UnexpectedToken) as error:
        at_end = isinstance(error, UnexpectedToken) and error.token.type == "$END"
        offset = None if at_end else error.pos_in_stream
        message, offset = explain(grammar, seen, offset, last, _accepted(parser, states))
        raise InputError(message, Place(source, offset)) from None
    return tree


def _accepted(parser: Any, states: list[int]) -> set[str]:
    """The terminals that can follow these states. Lark's `accepts` would copy the whole tree."""
    table = parser.parser_state.parse_conf.states
    accepted = set()
    for terminal in table[states[-1]]:
        stack = states.copy()
        while terminal.isupper() and terminal in table[stack[-1]]:
            _, rule = table[stack[-1]][terminal]
            if not hasattr(rule, "expansion") or rule.origin.name.startswith("start"):
                accepted.add(terminal)
                break
            del stack[len(stack) - len(rule.expansion) :]
            stack.append(table[stack[-1]][rule.origin.name][1])
    return accepted


def place_of(source: Source, token: Token) -> Place:
    return token.place if isinstance(token, Copy) else Place(source, token.start_pos or 0)


def is_global(token: Token) -> bool:
    return isinstance(token, Copy) and token.is_global


def first_token(node: Any) -> Token:
    while not isinstance(node, Token):
        node = node.children[0]
    return node


def application(node: Any) -> tuple[Token, list[Node]]:
    """The name and the arguments of an `atom`, or the operator and operands of an `operation`."""
    parts = node.children
    if node.data == "operation":
        return parts[1], parts[::2]
    return parts[0], parts[1].children if parts[1:] else []


def bare_word(node: Any) -> Token | None:
    """The name or the numeral, if the node is just that."""
    is_bare = node.data == "atom" and node.children[0].type in ("NAME", "NUMERAL")
    return node.children[0] if is_bare else None


def nodes_in(trees: Iterable[Any], *kinds: str) -> Iterator[Any]:
    """Those of these kinds, in the order in which they are written."""
    stack = list(trees)[::-1]
    while stack:
        if not isinstance(node := stack.pop(), Token):
            if node.data in kinds:
                yield node
            stack.extend(reversed(node.children))


def as_written(symbol: str) -> str:
    """For a message: without the prime and the number that tell a bound symbol from others."""
    return re.sub(r"(?<=\w)'[0-9]+$", "", symbol)


def binders(node: Any) -> list[tuple[Token, Node | None]]:
    """Each name with its `span`. In `X, Y in A`, both are in A."""
    found: list[tuple[Token, Node | None]] = []
    for name, *rest in (binder.children for binder in reversed(node.children)):
        domain = [part for part in rest if not isinstance(part, Token)]  # and not an arity
        found.append((name, domain[0] if domain else found[-1][1] if found else None))
    return found[::-1]


def binders_of(node: Any) -> list[tuple[Token, Node | None]]:
    """Of a node of one of the kinds in BINDING."""
    return binders(node.children[1 + (node.data == "counting")])


def operands(node: Node, connective: str) -> list[Any]:
    """Those of a conjunction or disjunction, however parentheses group them."""
    found, stack = [], [node]
    while stack:
        current: Any = stack.pop()
        if current.data == connective:
            stack.extend(reversed(current.children))
        else:
            found.append(current)
    return found
