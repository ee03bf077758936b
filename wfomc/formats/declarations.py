"""The domain, weights, cardinality constraints and evidence of .wfomcs and .mln files."""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from lark import Token

from wfomc.arithmetic.exact import Exact, Rational, common_denominator, symbol
from wfomc.errors import InputError, Source, suggestion
from wfomc.formats.numbers import read_integer, read_number
from wfomc.formats.sentences import SentenceReader, comparison_of
from wfomc.formats.syntax import Node, place_of
from wfomc.limits import Limits
from wfomc.logic.condition import Condition
from wfomc.logic.formula import Formula
from wfomc.logic.problem import INTERNAL, Cardinality, Domain, Fact, Problem

# Keys of a linear form, beside the predicates.
_CONSTANT, _DOMAIN_SIZE = "1", "#n"


def read_domain(declarations: Node, source: Source, limits: Limits, n: int | None) -> Domain:
    """`n` replaces the size of a numbered domain."""
    node: Any = declarations.children[0]
    name, _, *rest = node.children
    if node.data == "numbered_domain":
        size = read_integer(rest[0], place_of(source, rest[0]), limits)
        return Domain(str(name), size if n is None else n)
    seen = set()
    for element in rest:
        if element in seen:
            raise InputError(f"'{element}' is listed twice", place_of(source, element))
        seen.add(element)
    return Domain(str(name), len(rest), tuple(map(str, rest)))


def read_declarations(declarations: Node, sentence: Formula, reader: SentenceReader) -> Problem:
    """The problem of the sentence that `reader` has read."""
    lines: list[Any] = declarations.children[1:]
    items = [item for line in lines if line.data == "evidence" for item in line.children]
    # Evidence comes first, since it can introduce predicates.
    evidence = [_fact(item.children, reader) for item in items if item.data == "fact"]
    closed = [
        _known(name, reader)
        for item in items
        if item.data == "closed"
        for name in item.children[1:]
    ]
    weights: dict[str, tuple[str, Exact, Exact]] = {}
    for true, false, name in (line.children for line in lines if line.data == "weights"):
        if _known(name, reader) in weights:
            raise InputError(f"'{name}' already has weights; keep one line", reader.place(name))
        weights[str(name)] = (str(name), _weight(true, reader), _weight(false, reader))
    constraints = [_constraint(line, reader) for line in lines if line.data == "constraint"]
    return Problem(
        sentence,
        reader.domain,
        tuple(reader.arities.items()),
        tuple(weights.values()),
        tuple(constraints),
        tuple(evidence),
        tuple(dict.fromkeys(closed)),
        tuple(dict.fromkeys(reader.linear)),
        last_named=reader.last_named,
    )


def _known(name: Token, reader: SentenceReader) -> str:
    if name not in reader.arities:
        known = [other for other in reader.arities if not other.startswith(INTERNAL)]
        raise InputError(f"unknown predicate '{name}'{suggestion(name, known)}", reader.place(name))
    return str(name)


def _fact(tokens: list[Token], reader: SentenceReader) -> Fact:
    value = tokens[0].type != "NEGATED"
    name, *elements = tokens if value else tokens[1:]
    predicate = reader.predicate(name, len(elements))
    return Fact(predicate, tuple(map(reader.element, elements)), value, reader.place(name))


def _number(token: Token, reader: SentenceReader) -> Rational:
    return read_number(token, reader.place(token), reader.limits)


def _weight(node: Any, reader: SentenceReader) -> Exact:
    token = node.children[-1]
    value = _number(token, reader) if token.type == "NUMBER" else symbol(str(token))
    return value * -1 if node.children[0] == "-" else value


def _constraint(node: Any, reader: SentenceReader) -> Cardinality:
    left, comparison, right = node.children
    form: dict[str, Rational] = defaultdict(int)
    for side, sign in ((left, 1), (right, -1)):
        for key, coefficient in _summands(side, reader):
            form[key] += sign * coefficient
    scale = common_denominator(*form.values())
    whole = {key: int(value * scale) for key, value in form.items()}
    bound, per_element = -whole.pop(_CONSTANT, 0), -whole.pop(_DOMAIN_SIZE, 0)
    terms = tuple((coefficient, name) for name, coefficient in whole.items() if coefficient)
    return Cardinality(terms, Condition.compare(comparison_of(comparison), bound), per_element)


def _summands(node: Any, reader: SentenceReader) -> Iterator[tuple[str, Rational]]:
    sign = 1
    for part in node.children:
        if isinstance(part, Token):
            sign = -1 if part == "-" else 1
        elif part.data == "size_sum":
            yield from _summands(part, reader)
        else:
            key, coefficient = _summand(part, reader)
            yield key, sign * coefficient


def _summand(node: Any, reader: SentenceReader) -> tuple[str, Rational]:
    key = _CONSTANT
    coefficient: Rational = 1
    for token in node.children:
        if token.type == "SIGN":
            coefficient = -1 if token == "-" else 1
        elif token.type == "NUMBER" and key == _CONSTANT:
            coefficient *= _number(token, reader)
        elif token.type == "NUMBER":
            if _number(token, reader) == 0:
                raise InputError("division by zero", reader.place(token))
            coefficient /= Fraction(_number(token, reader))
        elif node.data == "size":
            key = _known(token, reader)
        elif token in ("n", reader.domain.name):
            key = _DOMAIN_SIZE
        else:
            message = f"unknown name '{token}' in a bound; the domain size is 'n'"
            raise InputError(message, reader.place(token))
    return key, coefficient
