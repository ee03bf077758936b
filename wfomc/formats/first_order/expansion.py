"""Putting the bodies of definitions in the place of their uses, in a parse tree.

Nothing after this knows of definitions, so a formula that they give is the one written out. No
variable is captured either way: a body's variable gets a prime where an argument has its name, and
a body's other names are marked, so that no quantifier around the use binds them.

A symbol that a second-order quantifier binds gets a name of its own here, so that later passes can
treat it like any other. An axiom that is no conjunct of the whole sentence becomes its formula.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import count
from typing import Any, NamedTuple

from lark import Token, Tree

from wfomc.arithmetic.exact import text_of
from wfomc.errors import InputError, Place, Source, suggestion
from wfomc.formats.context import Context
from wfomc.formats.first_order.definitions import LIBRARY, Definition, least_lengths, library
from wfomc.formats.first_order.diagnosis import BUILT_IN
from wfomc.formats.first_order.syntax import (
    BINDING,
    Copy,
    Node,
    bare_word,
    binders,
    binders_of,
    first_token,
    is_global,
    nodes_in,
    place_of,
)
from wfomc.naming import NameSupply

_QUANTIFIERS = ("universal", "existential")
# In these, a name is that of a symbol or of a domain, and never that of a term.
_NAMING = ("exactly_one", "names", "size", "constants", "values", "signature", "binder")
# In these, a name can be that of a number.
_BOUNDING = ("summand", "congruence", "constraint")
# A counting quantifier's variable is not bound in these.
_BOUNDS = ("condition", "congruence")


class _Frame(NamedTuple):
    """A text, or one use of a definition."""

    source: Source
    known: Mapping[str, Definition]  # beside the library
    use: Place | None = None
    symbols: Mapping[str, Token | Definition] = {}
    terms: Mapping[str, Node] = {}  # already expanded
    # The variables in scope, each with the name that it has in the result.
    variables: Mapping[str, str] = {}
    taken: frozenset[str] = frozenset()  # the names in the arguments
    depth: int = 0
    is_conjunct: bool = False  # of the whole sentence
    bound: frozenset[str] = frozenset()  # those of the `symbols` that a quantifier binds here

    def place(self, token: Token) -> Place:
        return Place(self.source, token.start_pos or 0, self.use)


class Expander:
    def __init__(
        self,
        definitions: Mapping[str, Definition],
        constants: Sequence[tuple[str, int]],
        context: Context,
        symbols: Iterable[str] = (),
    ) -> None:
        """The constants take the place of their definitions. No new symbol is one of `symbols`."""
        self._context, self._words = context, 0
        self._supply, self._serials = NameSupply(symbols), count(1)
        self._definitions = dict(definitions)
        self._unused = dict(constants).keys() - definitions.keys()
        for name, value in constants:
            if name in definitions and (definitions[name].symbols or definitions[name].terms):
                message = f"-c gives a number, but '{name}' has parameters"
                raise InputError(message, definitions[name].place)
            self._definitions[name] = _constant(name, value)
        self._lengths = least_lengths(self._definitions)

    def refuse_as_symbol(self, name: str, place: Place) -> None:
        """For a name that has a weight or evidence."""
        if name in self._definitions:
            message = f"'{name}' is a definition, so it takes no weights and no evidence"
            raise InputError(message, place, "for a predicate that does, state an equivalence")

    def expanded(self, node: Node, must_hold: bool = True) -> Node:
        """A soft rule need not hold."""
        if not self._definitions and not any(nodes_in([node], "call", "axiom", "symbol_binder")):
            return node
        frame = _Frame(self._context.source, self._definitions, is_conjunct=must_hold)
        return self._node(node, frame)

    def check_constants(self) -> None:
        """Once all is expanded: a constant that nothing has asked for is a slip."""
        for name in sorted(self._unused):
            others = [other for other in self._definitions if other not in self._unused]
            hint = "; give n with -n" if name == "n" else suggestion(name, others)
            raise InputError(f"-c: the file has no constant '{name}'{hint}")

    def _node(self, node: Any, frame: _Frame) -> Node:
        if frame.depth > 3 * self._context.limits.nesting:
            place = frame.place(first_token(node))
            self._context.limits.check("nesting", frame.depth, "this formula", place)
        frame = frame._replace(depth=frame.depth + 1)
        if node.data == "call":
            return self._call(node, frame)
        if node.data == "atom":
            return self._atom(node, frame)
        if node.data == "axiom" or (node.data == "negation" and _is_components(node.children[0])):
            return self._axiom(node, frame)
        if node.data == "symbol_binder":
            raise _misplaced(node, frame)
        frame = frame._replace(is_conjunct=frame.is_conjunct and node.data == "conjunction")
        if node.data in _QUANTIFIERS and any(nodes_in(node.children[1:2], "symbol_binder")):
            return self._second_order(node, frame)
        inner = _within(node, frame) if node.data in BINDING else frame
        parts: list[Any] = []
        for part in node.children:
            if isinstance(part, Token):
                parts.append(self._leaf(part, node.data, frame))
            elif node.data in BINDING and part.data == "binders":
                parts.append(self._binders(part, frame, inner))
            else:
                parts.append(self._node(part, frame if part.data in _BOUNDS else inner))
        return Tree(node.data, parts)

    def _axiom(self, node: Any, frame: _Frame) -> Node:
        """Or the negation of one about components, which is another such axiom."""
        axiom = node.children[0] if node.data == "negation" else node
        keyword, name, *condition = axiom.children
        about, forms = self._symbol(name, frame), library("axioms")
        within = frame._replace(is_conjunct=False)
        rest = [self._node(part, within) for part in condition]
        parts: list[Any] = []
        if not frame.is_conjunct:
            result = self._body(forms[keyword.rstrip("[").strip()], keyword, [about], [], frame)
            for counting in [*nodes_in([result], "counting")][-1:] * len(rest):
                counting.children[1] = rest[0]
        else:
            if isinstance(about, Definition):
                stand_in = Copy.of("NAME", self._supply.fresh(about.name), frame.place(name))
                parts = [self._body(forms["Same"], name, [stand_in, about], [], frame)]
                about = stand_in
            result = Tree("axiom", [self._copy(keyword, frame), about, *rest])
        signed: Any = result if node is axiom else Tree("negation", [result])
        return Tree("conjunction", [signed, *parts]) if parts else signed

    def _second_order(self, node: Any, frame: _Frame) -> Node:
        """With a node for the first binder: the quantifier, a name, its arity, a span, a body."""
        keyword, listed, body = node.children
        first, *others = listed.children
        (name, span), *_ = binders(listed)
        if others:
            body = Tree(node.data, [keyword, Tree("binders", others), body])
        spans = [] if span is None else [span]
        if first.data == "binder":
            own_parts: list[Any] = [name, *spans]
            binder = Tree("binders", [Tree("binder", own_parts)])
            return self._node(Tree(node.data, [keyword, binder, body]), frame)
        if span not in first.children:  # it follows a later name, and is only for a function
            spans = [Tree("shared_span", [each]) for each in spans]
        own = Copy.of("NAME", f"{name}'{next(self._serials)}", frame.place(name))
        inner = frame._replace(
            symbols={**frame.symbols, str(name): own},
            terms={key: term for key, term in frame.terms.items() if key != name},
            variables={key: new for key, new in frame.variables.items() if key != name},
            bound=frame.bound | {str(name)},
        )
        head = [self._copy(keyword, frame), own, self._copy(first.children[2], frame)]
        parts: list[Any] = [*head, *(self._node(each, frame) for each in spans)]
        return Tree("second_order", [*parts, self._node(body, inner)])

    def _binders(self, node: Any, outer: _Frame, inner: _Frame) -> Node:
        for binder in nodes_in([node], "symbol_binder"):
            raise _misplaced(binder, outer)
        renamed_ones: list[Any] = []
        for name, *span in (binder.children for binder in node.children):
            renamed = self._copy(name, outer, text=inner.variables[name])
            renamed_ones.append(
                Tree("binder", [renamed, *(self._node(each, outer) for each in span)])
            )
        return Tree("binders", renamed_ones)

    def _leaf(self, token: Token, parent: str, frame: _Frame) -> Token | Node:
        """For a token that is no part of an atom."""
        if token.type == "NAME" and parent in _BOUNDING:
            term = self._atom(Tree("atom", [token]), frame)
            word = bare_word(term)
            return word if word is not None and word.type == "NAME" else Tree("number", [term])
        if token.type != "NAME" or parent not in _NAMING:
            return self._copy(token, frame)
        meaning = self._symbol(token, frame)
        if isinstance(meaning, Definition):
            message = f"'{meaning.name}' is a definition, but a symbol of the model belongs here"
            raise InputError(message, frame.place(token))
        return meaning

    def _atom(self, node: Any, frame: _Frame) -> Node:
        name, *rest = node.children
        if name.type == "NUMERAL":
            return Tree("atom", [self._copy(name, frame)])
        if name.type == "NAME" and name in frame.variables:
            return Tree("atom", [self._copy(name, frame, text=frame.variables[name])])
        if name.type == "NAME" and name in frame.terms:
            argument: Node = self._again(frame.terms[name])
            return argument
        terms = self._terms(rest, frame)
        if isinstance(meaning := self._symbol(name, frame), Definition):
            return self._body(meaning, name, [], terms, frame)
        if name.type == "NAME":
            return Tree("atom", [meaning])
        if meaning.type == "NUMERAL":
            message = f"'{name}' is the number {meaning} here, and takes no arguments"
            raise InputError(message, frame.place(name))
        parts: list[Any] = [Copy.of("PREDICATE", meaning, frame.place(name)), Tree("terms", terms)]
        return Tree("atom", parts if terms else parts[:1])

    def _call(self, node: Any, frame: _Frame) -> Node:
        name, given, *rest = node.children
        definition = frame.symbols.get(name) or frame.known.get(name) or library().get(name)
        if isinstance(definition, Token):
            name = Token("DEFINED", str(definition), name.start_pos)
            definition = library().get(name)
        if definition is None:
            known = [*BUILT_IN, *library(), *frame.known]
            hint = suggestion(name, known) or f"; the known ones are {', '.join(known)}"
            what = "axiom or definition" if frame.known else "axiom"
            raise InputError(f"unknown {what} '{name}'{hint}", frame.place(name))
        symbols = [self._symbol(atom.children[0], frame) for atom in given.children]
        return self._body(definition, name, symbols, self._terms(rest, frame), frame)

    def _terms(self, lists: list[Any], frame: _Frame) -> list[Node]:
        frame = frame._replace(is_conjunct=False)
        return [self._node(term, frame) for each in lists for term in each.children]

    def _symbol(self, name: Token, frame: _Frame) -> Token | Definition:
        if name in frame.bound:
            return Copy.of("NAME", str(frame.symbols[name]), frame.place(name))
        if name in frame.symbols:
            given = frame.symbols[name]
            return given if isinstance(given, Definition) else self._again(given)
        if name in frame.known:
            self._unused.discard(str(name))
            return frame.known[name]
        return self._copy(name, frame, is_global=frame.use is not None)

    def _body(
        self,
        definition: Definition,
        name: Token,
        symbols: Sequence[Token | Definition],
        terms: Sequence[Node],
        frame: _Frame,
    ) -> Node:
        place = frame.place(name)
        if (len(symbols), len(terms)) != (len(definition.symbols), len(definition.terms)):
            message = f"wrong number of arguments; the definition is {definition.head}"
            note = f"{definition.place}: it is here\n{definition.place.excerpt()}"
            raise InputError(message, place, note)
        if self._definitions.get(definition.name) is definition:
            least = self._words + self._lengths[definition.name]
            self._context.limits.check("expansion", least, "this text", place)
        words = [*(s for s in symbols if isinstance(s, Token)), *_tokens(terms)]
        inner = _Frame(
            definition.source,
            {} if definition.source.name == LIBRARY else self._definitions,
            place,
            dict(zip(definition.symbols, symbols, strict=True)),
            dict(zip(definition.terms, terms, strict=True)),
            taken=frozenset(map(str, words)),
            depth=frame.depth,
            is_conjunct=frame.is_conjunct,
        )
        return self._node(definition.body, inner)

    def _copy(self, token: Token, frame: _Frame, text: str = "", is_global: bool = False) -> Token:
        if frame.use is None:
            return token
        self._count(place := frame.place(token))
        return Copy.of(token.type, text or token, place, is_global)

    def _again(self, part: Any) -> Any:
        """Each use of an argument has tokens of its own, since its domains may differ."""
        if not isinstance(part, Token):
            return Tree(part.data, [self._again(child) for child in part.children])
        self._count(place := place_of(self._context.source, part))
        return Copy.of(part.type, part, place, is_global(part))

    def _count(self, place: Place) -> None:
        self._words += 1
        self._context.limits.check("expansion", self._words, "this text", place)


def _is_components(node: Any) -> bool:
    return bool(node.data == "axiom" and node.children[0].startswith(("Connected", "Components")))


def _misplaced(binder: Any, frame: _Frame) -> InputError:
    message = "only \\forall and \\exists can bind a predicate or a function"
    return InputError(message, frame.place(binder.children[0]))


def _within(node: Node, frame: _Frame) -> _Frame:
    """The frame for what a quantifier, a count or a sum covers."""
    variables = dict(frame.variables)
    for name, _ in binders_of(node):
        new = str(name)
        while new in frame.taken:
            new += "'"
        variables[str(name)] = new
    return frame._replace(variables=variables)


def _tokens(trees: Iterable[Node]) -> Iterator[Token]:
    return (t for tree in trees for t in tree.scan_values(lambda part: isinstance(part, Token)))


def _constant(name: str, value: int) -> Definition:
    source = Source("-c", f"{name}={text_of(value)}")
    numeral: Any = Tree("atom", [Token("NUMERAL", text_of(abs(value)), len(name) + 1)])
    body: Node = (
        numeral if value >= 0 else Tree("minus", [Token("MINUS", "-", len(name) + 1), numeral])
    )
    return Definition(Token("NAME", name, 0), [], [], body, source)
