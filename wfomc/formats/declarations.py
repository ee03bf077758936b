"""The domain, weights, cardinality constraints and evidence of .wfomcs and .mln files."""

from collections import defaultdict
from collections.abc import Iterator, Set
from dataclasses import replace
from fractions import Fraction
from typing import Any

from lark import Token

from wfomc.arithmetic.condition import Condition
from wfomc.arithmetic.exact import Exact, Rational, common_denominator, symbol
from wfomc.errors import InputError, Source, suggestion
from wfomc.formats.numbers import read_integer, read_number
from wfomc.formats.sentences import SentenceReader, comparison_of
from wfomc.formats.syntax import Node, place_of
from wfomc.limits import Limits
from wfomc.logic.axioms import built_in_role
from wfomc.logic.bounds import Bound
from wfomc.logic.formula import Formula
from wfomc.logic.problem import Cardinality, Fact, Problem
from wfomc.logic.signature import INTERNAL, Domain

# Keys of a linear form, beside the predicates.
_CONSTANT, _DOMAIN_SIZE = "1", "#n"


def read_domain(declarations: Node, source: Source, limits: Limits, n: int | None) -> Domain:
    """`n` replaces the size of a numbered domain."""
    node: Any = declarations.children[0]
    name, _, *rest = node.children
    if node.data == "numbered_domain":
        if source.text[rest[0].end_pos :][:1].strip().strip("#"):
            raise InputError("the size of a domain is one whole number", place_of(source, rest[0]))
        size = read_integer(rest[0], place_of(source, rest[0]), limits)
        return Domain(str(name), size if n is None else n)
    seen = set()
    for element in rest:
        if element in seen:
            raise InputError(f"'{element}' is listed twice", place_of(source, element))
        seen.add(element)
    return Domain(str(name), len(rest), tuple(map(str, rest)))


def declared_names(declarations: Node) -> set[str]:
    """The predicates that have a weight, a constraint or evidence."""
    names = set()
    for node in declarations.iter_subtrees():
        if node.data in ("weights", "size", "fact", "closed"):
            names |= {str(child) for child in node.children if isinstance(child, Token)}
    return names


def read_declarations(declarations: Node, sentence: Formula, reader: SentenceReader) -> Problem:
    """The problem of the sentence that `reader` has read."""
    lines: list[Any] = declarations.children[1:]
    items = [item for line in lines if line.data == "evidence" for item in line.children]
    used = list(reader.arities)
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
        _check_separated(true.children, false.children, name, reader)
        if _known(name, reader) in weights:
            raise InputError(f"'{name}' already has weights; keep one line", reader.place(name))
        weights[str(name)] = (str(name), _weight(true, reader), _weight(false, reader))
    constraints = [_constraint(line, reader) for line in lines if line.data == "constraint"]
    _check_evidence(evidence, used, constraints, weights.keys(), reader)
    return replace(
        reader.problem(sentence),
        weighted=tuple(weights.values()),
        constraints=tuple(constraints),
        evidence=tuple(evidence),
        closed=tuple(dict.fromkeys(closed)),
    ).with_named_afresh()


def _check_separated(
    true: list[Token], false: list[Token], name: Token, reader: SentenceReader
) -> None:
    for before, after in ((true[-1], false[0]), (false[-1], name)):
        if before.end_pos == after.start_pos:
            raise InputError(
                "expected two weights and a predicate, with white space between them",
                reader.place(after),
            )
    if false[1:] and false[0].end_pos != false[1].start_pos:
        reader.context.warn(
            f"this is read as the two weights {''.join(true)} and {''.join(false)}; "
            "write the sign next to its weight",
            reader.place(false[0]),
        )


def _check_evidence(
    evidence: list[Fact],
    used: list[str],
    constraints: list[Cardinality],
    weighted: Set[str],
    reader: SentenceReader,
) -> None:
    """A misspelt predicate would be a new one, whose atoms multiply the count."""
    known = {*used, *(name for constraint in constraints for _, name in constraint.terms)}
    has_order = any(map(built_in_role, used))
    for fact in evidence:
        if fact.predicate not in known and not (has_order and built_in_role(fact.predicate)):
            known.add(fact.predicate)
            hint = suggestion(fact.predicate, [p for p in used if not p.startswith(INTERNAL)])
            if fact.predicate in weighted and not hint:  # named twice, so on purpose
                continue
            assert fact.place is not None
            reader.context.warn(
                f"the sentence never uses '{fact.predicate}', so its other atoms only multiply "
                f"the count{hint or '; remove the evidence, or use the predicate'}",
                fact.place,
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
    growth = ((reader.domain.name, per_element),) if per_element else ()
    return Cardinality(terms, Bound(Condition.compare(comparison_of(comparison), bound), growth))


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
            # Divisions group from the left: n/2/3 is n/6, though "2/3" is one token.
            for text in token.split("/"):
                if (divisor := read_number(text, reader.place(token), reader.limits)) == 0:
                    raise InputError("division by zero", reader.place(token))
                coefficient /= Fraction(divisor)
        elif node.data == "size":
            key = _known(token, reader)
        elif token in ("n", reader.domain.name):
            key = _DOMAIN_SIZE
        else:
            message = f"unknown name '{token}' in a bound; the domain size is 'n'"
            raise InputError(message, reader.place(token))
    return key, coefficient
