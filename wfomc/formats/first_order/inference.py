"""Inferring the domains of arguments, values and names from their use, where there are several.

Positions that hold the same term are joined, as in unification. Quantifiers and elements fix them.

Ranges share their numbers, so a position may hold a term of another range, and a use is only a
hint. The text is then read again and again, and a weak hint is taken only when no stronger one
tells anything new. Two hints of one strength must agree.
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from enum import IntEnum, auto
from itertools import pairwise
from typing import Any

from lark import Token

from wfomc.errors import InputError, Place
from wfomc.formats.first_order.calculations import is_calculation, operands_of
from wfomc.formats.first_order.definitions import LIBRARY
from wfomc.formats.first_order.symbols import ANY_DOMAIN, DECLARATIONS, declared_positions
from wfomc.formats.first_order.syntax import (
    BINDING,
    Copy,
    Node,
    application,
    as_written,
    bare_word,
    binders_of,
    first_token,
    is_global,
    nodes_in,
)
from wfomc.formats.first_order.vocabulary import VALUE, Vocabulary, position_text
from wfomc.logic.axioms import built_in_role
from wfomc.logic.partition import Partition

# What each variable in scope stands for. A free name of a rule gets an entry at its first use.
_Scope = dict[str, Hashable]
# The key for the domain of the built-in order.
_ORDER = "order"


class _Hint(IntEnum):
    """What links two things, the strongest first."""

    VARIABLE = auto()  # the argument is or has a variable: M(R, C+1)
    VALUE = auto()  # it is or has a function's value
    EQUATION = auto()
    ONLY_DOMAIN = auto()  # an axiom or the library is about the one domain that has a line
    ANONYMOUS = auto()  # its variable is over a range that has no line
    LAST_RESORT = auto()


@dataclass(frozen=True)
class _Number:
    """A term that is a calculation. It has no domain, but the terms in it have."""

    leaves: tuple[Hashable, ...] = ()


def infer_domains(vocabulary: Vocabulary, trees: Sequence[Node]) -> None:
    """Each tree has its own free variables. Precondition: the constants are in the vocabulary."""
    if len(vocabulary.domains) > 1:
        vocabulary.inferred = _Inference(vocabulary).result(trees)


def _position(symbol: Token, position: int) -> tuple[str, int]:
    """As text, since tokens of different types are never equal."""
    return str(symbol), position


class _Inference:
    def __init__(self, vocabulary: Vocabulary) -> None:
        self._vocabulary = vocabulary
        self._has_ranges = any(map(vocabulary.is_range, vocabulary.domains))
        self._has_only_ranges = all(map(vocabulary.is_range, vocabulary.domains))
        self._free: _Scope = {}
        self._classes = Partition()
        self._keys: set[Hashable] = set()
        # By class: its domain, and the place that says so.
        self._known: dict[Hashable, tuple[str, Place | None]] = {}
        self._weakest = _Hint.VARIABLE  # that is taken in this reading
        self._hinted: dict[Hashable, _Hint] = {}  # the keys that only a hint has given a domain
        self._of_the_library: set[Hashable] = set()  # its variables
        for key, domain in vocabulary.inferred.items():
            self._fix(key, domain, None)
            if isinstance(key, tuple) and built_in_role(key[0]) is not None:
                self._fix(_ORDER, domain, None)

    def result(self, trees: Sequence[Node]) -> dict[Hashable, str]:
        for declaration in nodes_in(trees, *DECLARATIONS):
            self._declaration(declaration)
        while True:
            before = len(self._hinted)
            for tree in trees:
                self._free = {}
                self._formula(tree, {})
            if len(self._hinted) > before:
                self._weakest = _Hint.VARIABLE
            elif self._has_ranges and self._weakest < max(_Hint):
                self._weakest = _Hint(self._weakest + 1)
            else:
                return {key: domain for key in self._keys if (domain := self._domain(key))}

    def _declaration(self, node: Any) -> None:
        open_positions: dict[str, list[Hashable]] = {}
        for name, position, span in declared_positions(node):
            if bare_word(span.children[0]) == ANY_DOMAIN:
                open_positions.setdefault(str(name), []).append(_position(name, position))
            else:
                self._declare(_position(name, position), span)
        for positions in open_positions.values():
            self._join(positions, first_token(node))

    def _formula(self, node: Any, scope: _Scope) -> None:
        parts = node.children
        match node.data:
            case "atom":
                name, arguments = application(node)
                self._arguments(name, arguments, scope)
                if built_in_role(name) is not None:
                    self._join([_position(name, 0), _position(name, 1), _ORDER], name)
            case "comparison" | "value":
                sides = [self._term(side, scope) for side in parts[::2]]
                for (left, right), sign in zip(pairwise(sides), parts[1::2], strict=True):
                    are_terms = not isinstance(left, _Number) and not isinstance(right, _Number)
                    if are_terms and sign.type != "INEQUALITY":
                        self._link(left, right, _Hint.EQUATION, sign)
            case "sum":
                scope = scope | self._bound(node)
                for where in parts[2:-1]:
                    self._formula(where, scope)
                self._term(parts[-1], scope)
            case kind if kind in BINDING:
                for bound in nodes_in(parts[1:-2], "number"):
                    self._term(bound.children[0], scope)
                self._formula(parts[-1], scope | self._bound(node))
            case "second_order":
                symbol = self._vocabulary.symbols.get(str(parts[1]))
                for span in nodes_in(parts[3:-1] if symbol and symbol.is_function else [], "span"):
                    self._declare(_position(parts[1], VALUE), span)
                self._formula(parts[-1], scope)
            case "exactly_one":
                self._join([_position(name, 0) for name in parts[1].children], parts[0])
            case "axiom":
                self._join([_position(parts[1], 0), _position(parts[1], 1)], parts[1])
                self._hint_at_the_only_domain(_position(parts[1], 0), parts[1])
            case "number":
                self._term(parts[0], scope)
            case kind if kind in DECLARATIONS:
                pass
            case _:
                for part in parts:
                    if not isinstance(part, Token):
                        self._formula(part, scope)

    def _bound(self, node: Any) -> _Scope:
        """Only in a definition, a count or a sum can the use tell a variable's domain."""
        first, *others = self._vocabulary.declared
        for name, span in binders_of(node):
            if span is not None:
                self._declare(id(name), span)
            elif isinstance(name, Copy) and name.place.source.name == LIBRARY:
                self._of_the_library.add(id(name))
                self._hint_at_the_only_domain(id(name), name)
            elif not others:
                self._fix(id(name), first, self._vocabulary.place(name))
            elif node.data not in ("count", "sum") and not isinstance(name, Copy):
                raise InputError(
                    f"there are several domains, so say which '{name}' is in, "
                    f"as in '{name} in {first}'",
                    self._vocabulary.place(name),
                )
        return {str(name): id(name) for name, _ in binders_of(node)}

    def _hint_at_the_only_domain(self, key: Hashable, token: Token) -> None:
        first, *others = self._vocabulary.declared
        if not others and self._weakest >= _Hint.ONLY_DOMAIN and not self._domain(key):
            self._fix(key, first, self._vocabulary.place(token))
            self._hinted[key] = _Hint.ONLY_DOMAIN

    def _arguments(self, name: Token, arguments: list[Node], scope: _Scope) -> None:
        for index, argument in enumerate(arguments):
            term, position = self._term(argument, scope), _position(name, index)
            token = first_token(argument)
            if not isinstance(term, _Number):
                self._link(term, position, self._hint_of(term), token)
            elif self._has_ranges and term.leaves:
                hint = min(map(self._hint_of, term.leaves))
                leaves = [leaf for leaf in term.leaves if self._hint_of(leaf) == hint]
                domains = set(map(self._domain, leaves))
                if hint is _Hint.ANONYMOUS and self._hinted.get(position) is hint:
                    raise self._unsettled(position, token)  # K-1 need not be where K is
                if len(domains) == 1 and all(d is None or self._is_range(d) for d in domains):
                    self._link(leaves[0], position, hint, token)

    def _hint_of(self, term: Hashable) -> _Hint:
        if isinstance(term, tuple):
            return _Hint.VALUE
        domain = self._domain(term)
        is_anonymous = domain is not None and self._vocabulary.domains[domain].is_anonymous
        is_weak = is_anonymous and self._classes.find(term) not in map(
            self._classes.find, self._of_the_library
        )
        return _Hint.ANONYMOUS if is_weak else _Hint.VARIABLE

    def _term(self, node: Any, scope: _Scope) -> Hashable:
        """The key that stands for the term's domain."""
        if isinstance(node, Token):
            return self._name(node, scope)
        if node.data in ("count", "sum", "size"):
            self._formula(node, scope)
            return _Number()
        if is_calculation(node):
            return self._calculation(node, scope)
        if node.data != "atom":
            return _Number()  # the reader refuses it
        name, arguments = application(node)
        if not arguments:
            return self._name(name, scope)
        self._arguments(name, arguments, scope)
        return _position(name, VALUE)

    def _calculation(self, node: Any, scope: _Scope) -> Hashable:
        """Or a function that the model chooses, if its operands are no numbers."""
        operands = operands_of(node)
        terms = [self._term(operand, scope) for operand in operands]
        domains = [self._domain(term) for term in terms if not isinstance(term, _Number)]
        if (
            self._has_only_ranges
            or len(domains) < len(terms)
            or node.data == "minus"
            or any(self._is_range(domain) for domain in domains if domain)
        ):
            leaves = (term.leaves if isinstance(term, _Number) else [term] for term in terms)
            return _Number(tuple(leaf for some in leaves for leaf in some))
        if self._has_ranges and not any(domains) and self._weakest < _Hint.LAST_RESORT:
            return id(node)  # a later reading may tell
        name = application(node)[0]
        for index, (operand, term) in enumerate(zip(operands, terms, strict=True)):
            self._join([term, _position(name, index)], first_token(operand))
        return _position(name, VALUE)

    def _name(self, name: Token, scope: _Scope) -> Hashable:
        vocabulary, key = self._vocabulary, id(name)
        if name in scope and not is_global(name):
            self._join([key, scope[name]], name)
        elif vocabulary.is_constant(name):
            return _position(name, VALUE)
        elif homes := vocabulary.homes(name):
            may_be_a_number = self._has_ranges and name.isdecimal()
            if not homes[1:] and not may_be_a_number:
                self._fix(key, homes[0], vocabulary.place(name))
            elif not homes[1:] and self._weakest is _Hint.LAST_RESORT and not self._domain(key):
                self._fix(key, homes[0], vocabulary.place(name))
                self._hinted[key] = _Hint.LAST_RESORT
        elif name.removeprefix("-").isdecimal() or (name == "n" and self._has_ranges):
            return _Number()
        else:
            self._join([key, self._free.setdefault(str(name), key)], name)
        return key

    def _link(self, first: Hashable, second: Hashable, hint: _Hint, token: Token) -> None:
        domains = [self._domain(first), self._domain(second)]
        if not self._has_ranges:
            self._join([first, second], token)
        elif domains.count(None) == 1 and hint <= self._weakest:
            self._hinted[second if domains[0] else first] = hint
            self._join([first, second], token)
        elif None not in domains and domains[0] != domains[1]:
            if not all(self._is_range(domain) for domain in domains if domain):
                self._join([first, second], token)  # which reports the clash
            for key in (second, first):
                if isinstance(key, tuple) and self._hinted.get(key) is hint:
                    raise self._unsettled(key, token)

    def _unsettled(self, position: Any, token: Token) -> InputError:
        name, index = as_written(position[0]), position[1]
        example = f"Function[{name} in …]" if index == VALUE else f"Predicate[{name}: …]"
        other = f", or 'Function[{name}: … -> …]' for a function" * (index != VALUE)
        return InputError(
            f"its uses do not settle the range of {position_text(name, index)}",
            self._vocabulary.place(token),
            f"name the domains in a conjunct such as '{example}'{other}",
        )

    def _is_range(self, domain: str) -> bool:
        return self._vocabulary.is_range(domain)

    def _domain(self, key: Hashable) -> str | None:
        known = self._known.get(self._classes.find(key))
        return known and known[0]

    def _declare(self, key: Hashable, span: Node) -> None:
        place = self._vocabulary.place(first_token(span))
        self._fix(key, self._vocabulary.domain_in(span), place)

    def _fix(self, key: Hashable, domain: str, place: Place | None) -> None:
        self._known[fixed := object()] = domain, place
        self._merge([fixed, key], place)

    def _join(self, keys: list[Hashable], token: Token) -> None:
        self._merge(keys, self._vocabulary.place(token))

    def _merge(self, keys: list[Hashable], place: Place | None) -> None:
        self._keys.update(keys)
        roots = [self._classes.find(key) for key in keys]
        known = [self._known[root] for root in roots if root in self._known]
        for domain, other in known:
            if domain != known[0][0]:
                this, that = map(self._vocabulary.text_of, (known[0][0], domain))
                raise InputError(
                    f"a clash of domains: this is in {this}, but must be in {that}",
                    place,
                    f"the problem has {that} there"
                    if other is None
                    else f"{other}: {that} comes from here\n{other.excerpt()}",
                )
        self._classes.join(keys)
        if known:
            # An argument remembers the use that fixed it, which is what a clash should show.
            is_new = len(known) < len(keys) and any(isinstance(key, tuple) for key in keys)
            self._known[self._classes.find(keys[0])] = (known[0][0], place) if is_new else known[-1]
