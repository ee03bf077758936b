"""The names of a problem: its domains, their elements, and its predicates and functions."""

from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple

from lark import Token

from wfomc.errors import InputError, Place, Source, suggestion
from wfomc.formats.context import Context
from wfomc.formats.first_order.syntax import place_of
from wfomc.logic.axioms import Axiom, Order, built_in_role
from wfomc.logic.formula import Formula
from wfomc.logic.problem import Problem
from wfomc.logic.signature import Domain, Function, Predicate
from wfomc.logic.terms import Element
from wfomc.naming import INTERNAL

# The position of a function's value, beside those of its arguments.
VALUE = -1


class Symbol(NamedTuple):
    arity: int
    is_function: bool
    place: Place | None  # of its first use; None if the problem had it already

    @property
    def kind(self) -> str:
        return (
            "a predicate" if not self.is_function else "a function" if self.arity else "a constant"
        )


class Vocabulary:
    def __init__(self, context: Context, domains: Iterable[Domain]) -> None:
        self.context = context
        self.domains = {domain.name: domain for domain in domains}
        self.symbols: dict[str, Symbol] = {}
        # With several domains: that of each name's token, by its offset, and that of each position
        # of a symbol, by (symbol, position). `inference` fills it in.
        self.inferred: dict[Hashable, str] = {}
        self._named = {
            domain.name: {name: index for index, name in enumerate(domain.names)}
            for domain in self.domains.values()
        }

    def adopt(self, problem: Problem) -> None:
        """Takes over the symbols of a problem that the text adds to."""
        for predicate in problem.predicates:
            self.add(predicate)
        for function in problem.functions:
            self.add(function.graph, is_function=True)

    def add(self, graph: Predicate, is_function: bool = False) -> None:
        """A symbol that the text does not declare."""
        self.symbols[graph.name] = Symbol(len(graph.domains) - is_function, is_function, None)
        self.inferred |= zip(self._positions(graph.name), graph.domains, strict=True)

    def place(self, token: Token) -> Place:
        return place_of(self.context.source, token)

    def use(self, token: Token, arity: int, is_function: bool = False) -> str:
        """Checks a use of a symbol against its first."""
        name, place = str(token), self.place(token)
        this = Symbol(arity, is_function, place)
        if built_in_role(name) is not None and this[:2] != (2, False):
            raise InputError(f"'{name}' belongs to the linear order and takes 2 arguments", place)
        first = self.symbols.setdefault(name, this)
        if first[:2] != this[:2]:
            where = "the problem" if first.place is None else f"line {first.place.line}"
            if first.is_function != is_function:
                raise InputError(
                    f"'{name}' is {this.kind} here, but {first.kind} in {where}", place
                )
            raise InputError(
                f"'{name}' has arity {arity} here, but {first.arity} in {where}", place
            )
        return name

    def is_constant(self, name: str) -> bool:
        return name in self.symbols and self.symbols[name][:2] == (0, True)

    def known_predicate(self, name: str, place: Place) -> str:
        if name not in self.symbols:
            known = [other for other in self.symbols if not other.startswith(INTERNAL)]
            raise InputError(f"unknown predicate '{name}'{suggestion(name, known)}", place)
        if self.symbols[name].is_function:
            raise InputError(f"'{name}' is {self.symbols[name].kind}, not a predicate", place)
        return str(name)

    def known_domain(self, token: Token) -> str:
        if token not in self.domains:
            names = list(self.domains)
            hint = suggestion(token, names) or f"; add a line such as '{token} = 10'"
            raise InputError(f"unknown domain '{token}'{hint}", self.place(token))
        return str(token)

    def domain_of(self, key: Hashable, what: str, place: Place | None) -> str:
        """`key` is as in `inferred`."""
        if len(self.domains) == 1:
            return next(iter(self.domains))
        if key not in self.inferred:
            raise InputError(f"nothing tells the domain of {what}", place)
        return self.inferred[key]

    def domain_of_name(self, token: Token) -> str:
        return self.domain_of(token.start_pos, f"'{token}'", self.place(token))

    def homes(self, name: str) -> list[str]:
        """The domains that have an element of this name, or would if they were large enough."""
        return [domain for domain in self.domains if self._index(name, domain) is not None]

    def has_element(self, domain: str, name: str) -> bool:
        index = self._index(name, domain)
        return index is not None and index < (self.domains[domain].size or 0)

    def element(self, token: Token) -> Element | None:
        if not (homes := self.homes(token)):
            return None
        return self.element_in(self.domain_of_name(token) if homes[1:] else homes[0], token)

    def element_in(self, domain: str, token: Token, source: Source | None = None) -> Element:
        """`source` is for a token of another file."""
        index, place = self._index(token, domain), place_of(source or self.context.source, token)
        if index is None or index >= (self.domains[domain].size or 0):
            error = self.unknown_element(token, domain)
            raise error if source is None else InputError(error.message, place)
        return Element(domain, index, place)

    def _index(self, name: str, domain: str) -> int | None:
        if (index := self._named[domain].get(str(name))) is not None:
            return index
        return None if self.domains[domain].size is None else self.domains[domain].numbered(name)

    def unknown_element(self, token: Token, home: str | None = None) -> InputError:
        domain = self.domains[home or self.inferred.get(token.start_pos, next(iter(self.domains)))]
        if domain.listed is not None or domain.joined:
            detail = suggestion(token, list(domain.names))
        elif domain.size:
            detail = f": the elements are {domain.element(0)} to {domain.element(domain.size - 1)}"
        else:
            detail = ": the domain is empty"
        message = f"unknown element '{token}'{detail}"
        return InputError(message, self.place(token), self.constant_hint(token))

    def constant_hint(self, name: str) -> str:
        hint = f"for an element that the model chooses, add the conjunct 'Constant[{name}]'"
        return hint if name.islower() else ""

    def _positions(self, name: str) -> Sequence[tuple[str, int]]:
        arity, is_function, _ = self.symbols[name]
        return [(name, position) for position in (*range(arity), *[VALUE] * is_function)]

    def signature_of(self, name: str) -> tuple[str, ...]:
        """For a function, the domain of its values comes last."""
        return tuple(
            self.domain_of(
                (name, i),
                f"the values of '{name}'" if i == VALUE else f"argument {i + 1} of '{name}'",
                self.symbols[name].place,
            )
            for _, i in self._positions(name)
        )

    def problem(self, sentence: Formula, axioms: Iterable[Axiom]) -> Problem:
        """Over all the symbols that have been used."""
        predicates, functions = [], []
        for name, symbol in self.symbols.items():
            domains = self.signature_of(name)
            if symbol.is_function:
                functions.append(Function(name, domains[:-1], domains[-1]))
            else:
                predicates.append(Predicate(name, domains))
        roles = tuple((p, role) for p in self.symbols if (role := built_in_role(p)) is not None)
        built_in = [Order(self.signature_of(roles[0][0])[0], roles)] if roles else []
        return Problem(
            sentence,
            tuple(self.domains.values()),
            tuple(predicates),
            tuple(functions),
            tuple(dict.fromkeys([*built_in, *axioms])),
        )
