"""The lines after the sentence of a .wfomcs file, or after the rules of a .mln file."""

import re
from collections.abc import Iterable, Iterator, Set
from dataclasses import replace
from typing import Any

from lark import Token, Tree

from wfomc.arithmetic.exact import Exact
from wfomc.errors import InputError, Place
from wfomc.formats.context import Context
from wfomc.formats.first_order.expansion import Expander
from wfomc.formats.first_order.linear_forms import with_constraint
from wfomc.formats.first_order.slips.evidence import check_symbols
from wfomc.formats.first_order.slips.names import check_successor
from wfomc.formats.first_order.syntax import Node, application, first_token, parse_tree, place_of
from wfomc.formats.first_order.vocabulary import Vocabulary
from wfomc.formats.wfomcs.weights import read_weights, weight_words
from wfomc.logic.axioms import Axiom
from wfomc.logic.formula import Formula
from wfomc.logic.problem import AtomWeight, Fact, Problem

_OPEN_DOMAIN = re.compile(r"(\w+)\s*=\s*\.\.\.\s*")


class Declarations:
    def __init__(
        self, node: Node, context: Context, constants: Set[str], expander: Expander
    ) -> None:
        self._context, self._expander = context, expander
        self._lines: list[Any] = [self._line(line, constants) for line in node.children]
        self.domain_lines = self._of("numbered_domain", "listed_domain", "range", "open_domain")
        self.facts = [item for line in self._of("evidence") for item in line.children]
        self._weights = [weight_words(line.children[0], context) for line in self._of("weights")]
        self.weighted_atoms = self._of("atom_weights")

    def _line(self, line: Any, constants: Set[str]) -> Any:
        if line.data == "constraint":
            return self._expander.expanded(line)
        if line.data == "range" and (dots := _OPEN_DOMAIN.fullmatch(token := line.children[0])):
            name = Token("NAME", dots[1], token.start_pos)
            return Tree("open_domain", [name, name.update("EQUALS", "=")])
        if line.data == "range":
            text = " " * line.children[0].start_pos + line.children[0]
            parts: list[Any] = parse_tree("wfomcs:range", self._context, text).children
            return Tree("range", [*parts[:2], self._expander.expanded(parts[2])])
        return _as_evidence(line, constants)

    def _of(self, *kinds: str) -> list[Any]:
        return [line for line in self._lines if line.data in kinds]

    @property
    def predicates(self) -> set[str]:
        """The names that have a weight, a constraint or evidence."""
        names = {name.text for _, _, name in self._weights}
        for line in self._of("constraint", "evidence"):
            names.update(map(str, line.scan_values(lambda value: isinstance(value, Token))))
        return names

    def problem(
        self, sentence: Formula, axioms: Iterable[Axiom], vocabulary: Vocabulary
    ) -> Problem:
        used = list(vocabulary.symbols)
        for symbol, place in self._weighed_or_known():
            self._expander.refuse_as_symbol(symbol, place)
        # Evidence comes first, since it can introduce predicates.
        evidence = [read_fact(item, vocabulary) for item in self.facts if item.data != "closed"]
        closed = [
            vocabulary.known_predicate(name, vocabulary.place(name))
            for item in self.facts
            if item.data == "closed"
            for name in item.children[1:]
        ]
        weights: dict[str, tuple[Exact, Exact]] = {}
        for true, false, name in self._weights:
            if vocabulary.known_predicate(*name) in weights:
                raise InputError(f"'{name.text}' already has weights; keep one line", name.place)
            weights[name.text] = read_weights(true, false, self._context)
        problem = replace(
            vocabulary.problem(sentence, axioms),
            atom_weights=self._atom_weights(vocabulary),
            evidence=tuple(evidence),
            closed=tuple(dict.fromkeys(closed)),
        ).with_weights(weights)
        for line in self._of("constraint"):
            problem = with_constraint(problem, line, vocabulary)
        check_symbols(problem, used, self._context)
        check_successor(vocabulary, problem)
        return problem

    def _weighed_or_known(self) -> Iterator[tuple[str, Place]]:
        yield from (name for _, _, name in self._weights)
        for line in (*self.facts, *self.weighted_atoms):
            atoms = [part for part in line.children if not isinstance(part, Token)]
            for name in [first_token(atoms[0])] if atoms else line.children[1:]:
                yield name, place_of(self._context.source, name)

    def _atom_weights(self, vocabulary: Vocabulary) -> tuple[AtomWeight, ...]:
        found: dict[tuple[str, tuple[int, ...]], AtomWeight] = {}
        for weights, atom in (line.children for line in self.weighted_atoms):
            true, false = weight_words(weights, self._context)
            name, tokens = _ground_application(atom)
            place = vocabulary.place(name)
            vocabulary.known_predicate(name, place)
            key = vocabulary.use(name, len(tokens)), _elements(name, tokens, vocabulary)
            if not tokens:
                raise InputError(f"'{name}' has no arguments; leave out the parentheses", place)
            if (earlier := found.get(key)) and earlier.place:
                text, line = f"{name}({','.join(tokens)})", earlier.place.line
                message = f"'{text}' already has weights in line {line}; keep one line"
                raise InputError(message, place)
            found[key] = AtomWeight(*key, *read_weights(true, false, self._context), place)
        return tuple(found.values())


def _as_evidence(line: Any, constants: Set[str]) -> Any:
    """`e = 1` looks like a domain line, but gives a value if `e` is a constant."""
    if line.data != "numbered_domain" or line.children[0] not in constants:
        return line
    name, equals, value = line.children
    return Tree("evidence", [Tree("value", [Tree("atom", [name]), equals, value])])


def read_fact(item: Any, vocabulary: Vocabulary) -> Fact:
    is_value = item.data == "value"
    name, tokens = _ground_application(item.children[0 if is_value else -1])
    symbol = vocabulary.use(name, len(tokens), is_function=is_value)
    elements = _elements(symbol, [*tokens, *item.children[2:]], vocabulary)
    is_true = item.children[1] == "=" if is_value else len(item.children) == 1
    return Fact(symbol, elements, is_true, vocabulary.place(name))


def _ground_application(node: Node) -> tuple[Token, list[Any]]:
    """A symbol, and the names of the elements that it is applied to."""
    name, arguments = application(node)
    return name, [argument.children[0] for argument in arguments]


def _elements(symbol: str, names: list[Token], vocabulary: Vocabulary) -> tuple[int, ...]:
    for name in names:
        if not vocabulary.homes(name) and not name.removeprefix("-").isdecimal():
            raise vocabulary.unknown_element(name)
    pairs = zip(vocabulary.signature_of(symbol), names, strict=True)
    return tuple(vocabulary.element_in(domain, name).index for domain, name in pairs)
