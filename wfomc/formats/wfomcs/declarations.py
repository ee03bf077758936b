"""The domains, weights, cardinality constraints and evidence of .wfomcs and .mln files."""

from collections.abc import Iterable, Set
from dataclasses import replace
from typing import Any

from lark import Token, Tree

from wfomc.arithmetic.exact import Exact
from wfomc.errors import InputError
from wfomc.formats.context import Context
from wfomc.formats.first_order.linear_forms import read_constraint
from wfomc.formats.first_order.slips.evidence import check_symbols
from wfomc.formats.first_order.slips.names import check_successor
from wfomc.formats.first_order.syntax import Node, application, place_of
from wfomc.formats.first_order.vocabulary import Vocabulary
from wfomc.formats.numbers import read_integer
from wfomc.formats.wfomcs.weights import read_weights, weight_words
from wfomc.logic.axioms import Axiom
from wfomc.logic.formula import Formula
from wfomc.logic.problem import AtomWeight, Fact, Problem
from wfomc.logic.signature import Domain


class Declarations:
    def __init__(self, node: Node, context: Context, constants: Set[str]) -> None:
        self._context = context
        self._lines: list[Any] = [_as_evidence(line, constants) for line in node.children]
        self.facts = [item for line in self._of("evidence") for item in line.children]
        self._weights = [weight_words(line.children[0], context) for line in self._of("weights")]
        self.weighted_atoms = self._of("atom_weights")

    def _of(self, *kinds: str) -> list[Any]:
        return [line for line in self._lines if line.data in kinds]

    def domains(self) -> list[Domain]:
        found: dict[str, Domain] = {}
        for line in self._of("numbered_domain", "listed_domain"):
            name = line.children[0]
            if name in found:
                message = f"the domain '{name}' is declared twice; keep one line"
                raise InputError(message, place_of(self._context.source, name))
            found[name] = self._domain(line)
        return list(found.values())

    def _domain(self, line: Any) -> Domain:
        source = self._context.source
        name, _, *rest = line.children
        if line.data == "numbered_domain":
            place = place_of(source, rest[0])
            if source.text[rest[0].end_pos : rest[0].end_pos + 1].strip().strip("#"):
                raise InputError("the size of a domain is one whole number", place)
            return Domain(str(name), read_integer(rest[0], place, self._context.limits))
        seen = set()
        for element in rest:
            if element in seen:
                raise InputError(f"'{element}' is listed twice", place_of(source, element))
            seen.add(element)
        return Domain(str(name), len(rest), tuple(map(str, rest)))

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
            constraints=tuple(read_constraint(line, vocabulary) for line in self._of("constraint")),
            atom_weights=self._atom_weights(vocabulary),
            evidence=tuple(evidence),
            closed=tuple(dict.fromkeys(closed)),
        ).with_weights(weights)
        check_symbols(problem, used, self._context)
        check_successor(vocabulary, problem)
        return problem

    def _atom_weights(self, vocabulary: Vocabulary) -> tuple[AtomWeight, ...]:
        found: dict[tuple[str, tuple[int, ...]], AtomWeight] = {}
        for weights, atom in (line.children for line in self.weighted_atoms):
            true, false = weight_words(weights, self._context)
            name, tokens = _ground_application(atom)
            place = vocabulary.place(name)
            vocabulary.known_predicate(name, place)
            key = vocabulary.use(name, len(tokens)), _elements(tokens, vocabulary)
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
    elements = _elements([*tokens, *item.children[2:]], vocabulary)
    is_true = item.children[1] == "=" if is_value else len(item.children) == 1
    return Fact(symbol, elements, is_true, vocabulary.place(name))


def _ground_application(node: Node) -> tuple[Token, list[Any]]:
    """A symbol, and the names of the elements that it is applied to."""
    name, arguments = application(node)
    return name, [argument.children[0] for argument in arguments]


def _elements(names: Iterable[Token], vocabulary: Vocabulary) -> tuple[int, ...]:
    indices = []
    for name in names:
        if (element := vocabulary.element(name)) is None:
            raise vocabulary.unknown_element(name)
        indices.append(element.index)
    return tuple(indices)
