"""The names of a problem: its domains, their elements, and its predicates and functions."""

from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple

from lark import Token

from wfomc.errors import InputError, Place, Source, suggestion
from wfomc.formats.context import Context
from wfomc.formats.first_order.calculations import closed_number
from wfomc.formats.first_order.syntax import Node, as_written, bare_word, first_token, place_of
from wfomc.formats.names import unquoted, written
from wfomc.formats.numbers import read_integer
from wfomc.formats.sentence_lists.printing import number_text
from wfomc.logic.axioms import Axiom, Order, built_in_role
from wfomc.logic.formula import Formula, Number, Parameter, Size
from wfomc.logic.problem import Problem
from wfomc.logic.ranges import fitted, has_parameter, is_constant, n_of, new_range
from wfomc.logic.second_order import Quantified
from wfomc.logic.signature import Domain, Function, Predicate
from wfomc.logic.terms import Element
from wfomc.naming import INTERNAL, NameSupply

# The position of a function's value, beside those of its arguments.
VALUE = -1


def position_text(symbol: str, position: int) -> str:
    part = "the values" if position == VALUE else f"argument {position + 1}"
    return f"{part} of '{as_written(symbol)}'"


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
    def __init__(self, context: Context, domains: Iterable[Domain], has_names: bool = True) -> None:
        """A sentence list has no names for elements, and its variables are in lower case."""
        self.context, self.has_names = context, has_names
        self.domains = {domain.name: domain for domain in domains}
        # Those that have a line of their own.
        self.declared = [name for name, domain in self.domains.items() if not domain.is_anonymous]
        self.symbols: dict[str, Symbol] = {}
        self.bound: set[str] = set()  # those of the symbols that second-order quantifiers bind
        self.quantified: list[Quantified] = []  # the outermost such quantifiers
        # Of the predicates, if the text has a size such as `|P|`, which may come before any atom.
        self.arities: dict[str, int] = {}
        # With several domains: that of each name's token, by its `id`, and that of each position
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

    def add_aliases(self, domain: str) -> None:
        """For a domain that data has filled: its element 3 is V3 too, as it is to the sentence."""
        names = self._named[domain]
        self._named[domain] = {
            domain + name: names[name] for name in names if name.isdecimal()
        } | names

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
            where = "the problem" if first.place is None else f"line {first.place.outermost.line}"
            name = as_written(name)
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

    def known_predicate(self, name: str, place: Place, note: str = "") -> str:
        if name not in self.symbols:
            known = [other for other in self.symbols if not other.startswith(INTERNAL)]
            raise InputError(f"unknown predicate '{name}'{suggestion(name, known)}", place, note)
        if self.symbols[name].is_function:
            raise InputError(f"'{name}' is {self.symbols[name].kind}, not a predicate", place)
        return str(name)

    def known_domain(self, token: Token) -> str:
        if token not in self.domains:
            names, size = list(self.domains), "..." if self.context.has_data else "10"
            hint = suggestion(token, names) or f"; add a line such as '{token} = {size}'"
            raise InputError(f"unknown domain '{token}'{hint}", self.place(token))
        return str(token)

    def domain_in(self, span: Node) -> str:
        """The domain that it names, or the range with its ends. A new range joins the domains."""
        if not span.children[1:]:
            name = bare_word(span.children[0])
            if name is None or name.type != "NAME":
                message = "expected the name of a domain, or a range such as 1..n"
                raise InputError(message, self.place(first_token(span)))
            return self.known_domain(name)
        low, high = (
            closed_number(end, self.n, self.domains, self.context) for end in span.children
        )
        for domain in self.domains.values():
            if domain.ends is not None and domain.ends[:2] == (low, high):
                return domain.name
        made_up = NameSupply(self.domains).fresh(f"{number_text(low)}..{number_text(high)}")
        new = new_range(made_up, low, high)
        *_, new = fitted([*self.domains.values(), new], n_of(self.domains.values()))
        place = self.place(first_token(span))
        self.context.limits.check("ground_size", new.size or 0, "this range", place)
        self.domains[new.name], self._named[new.name] = new, {}
        return new.name

    def is_range(self, domain: str) -> bool:
        return self.domains[domain].ends is not None

    def text_of(self, domain: str) -> str:
        return domain.removeprefix(INTERNAL)

    def n(self, token: Token) -> Number:
        """What the name n stands for, where it is a number."""
        domains = [self.domains[name] for name in self.declared]
        if "n" in self.domains:
            return Size("n")
        if has_parameter(domains):
            return Parameter()
        others = [domain.name for domain in domains if not domain.ends]
        if others[1:]:
            message = (
                f"there are several domains, so 'n' is unclear; write a size as '|{others[0]}|'"
            )
            raise InputError(message, self.place(token))
        return Size(others[0])

    def domain_of_name(self, token: Token) -> str:
        if id(token) in self.inferred or not self.declared[1:]:
            return self.inferred.get(id(token), self.declared[0])
        hint = f"name it, as in '{token} in {self.declared[0]}', or declare a predicate's domains"
        raise InputError(f"nothing tells the domain of '{token}'", self.place(token), hint)

    def _declaration_hint(self, name: str) -> str:
        arity, is_function, _ = self.symbols[name]
        name = as_written(name)
        domains = ", ".join(self.declared[min(i, len(self.declared) - 1)] for i in range(arity))
        if not is_function:
            return f"say it in a conjunct such as 'Predicate[{name}: {domains}]'"
        if not arity:
            return f"say it as in 'Constant[{name} in {self.declared[-1]}]'"
        return f"say it in a conjunct such as 'Function[{name}: {domains} -> {self.declared[-1]}]'"

    def homes(self, name: str) -> list[str]:
        """The domains that have an element of this name, or would if they were large enough.

        Ranges are left out, since a numeral does not tell which of them is meant.
        """
        plain = (domain for domain in self.domains if not self.is_range(domain))
        return [domain for domain in plain if self._index(name, domain) is not None]

    def fixed_element(self, domain: str, number: int, place: Place) -> Element | None:
        """The number as an element of the range, if it is one at every size that can follow."""
        _, size, _, _, first, _ = self.domains[domain]
        is_settled = self.context.is_at_its_size or is_constant(self.domains[domain])
        if is_settled and 0 <= (index := number - (first or 0)) < (size or 0):
            return Element(domain, index, place)
        return None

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
        size = self.domains[domain].size
        if self.is_range(domain) and token.removeprefix("-").isdecimal():
            number = read_integer(token, place, self.context.limits)
            index = number - (self.domains[domain].first or 0)
        # A domain that has no size yet is checked when it gets one.
        if index is None or (size is not None and not 0 <= index < size):
            error = self.unknown_element(token, domain)
            raise error if source is None else InputError(error.message, place)
        return Element(domain, index, place)

    def _index(self, name: str, domain: str) -> int | None:
        if name.startswith('"') and str(name) not in self._named[domain]:
            name = written(unquoted(name))
        if (index := self._named[domain].get(str(name))) is not None:
            return index
        return self.domains[domain].numbered(name) if self.has_names else None

    def unknown_element(self, token: Token, home: str | None = None) -> InputError:
        domain = self.domains[home or self.inferred.get(id(token), self.declared[0])]
        if domain.listed is not None or domain.joined:
            detail = suggestion(token, list(domain.names))
        elif domain.size:
            detail = f": the elements are {domain.element(0)} to {domain.element(domain.size - 1)}"
        else:
            detail = ": the domain is empty" * (domain.size == 0)
        message = f"unknown element '{token}'{detail}"
        return InputError(message, self.place(token), self.constant_hint(token))

    def constant_hint(self, name: str) -> str:
        hint = f"for an element that the model chooses, add the conjunct 'Constant[{name}]'"
        if not self.context.is_final and not self.context.has_data and self.context.open_domains:
            own = "for an element of given data, pass that data to load or parse"
            return f"{hint}; {own}" if name.islower() else own
        return hint if name.islower() else ""

    def _positions(self, name: str) -> Sequence[tuple[str, int]]:
        arity, is_function, _ = self.symbols[name]
        return [(name, position) for position in (*range(arity), *[VALUE] * is_function)]

    def signature_of(self, name: str) -> tuple[str, ...]:
        """For a function, the domain of its values comes last."""
        return tuple(self.domain_at(name, position) for _, position in self._positions(name))

    def domain_at(self, symbol: str, position: int) -> str:
        if (key := (str(symbol), position)) in self.inferred or not self.declared[1:]:
            return self.inferred.get(key, self.declared[0])
        message = f"nothing tells the domain of {position_text(symbol, position)}"
        raise InputError(message, self.symbols[symbol].place, self._declaration_hint(symbol))

    def declaration(self, name: str) -> Predicate | Function:
        domains = self.signature_of(name)
        if self.symbols[name].is_function:
            return Function(name, domains[:-1], domains[-1])
        return Predicate(name, domains)

    def problem(self, sentence: Formula, axioms: Iterable[Axiom]) -> Problem:
        """Over all the symbols that have been used."""
        symbols = [self.declaration(name) for name in self.symbols if name not in self.bound]
        symbols += [each.predicate for each in self.quantified]
        roles = tuple((p, role) for p in self.symbols if (role := built_in_role(p)) is not None)
        built_in = [Order(self.signature_of(roles[0][0])[0], roles)] if roles else []
        return Problem(
            sentence,
            tuple(self.domains.values()),
            tuple(symbol for symbol in symbols if isinstance(symbol, Predicate)),
            tuple(symbol for symbol in symbols if isinstance(symbol, Function)),
            tuple(dict.fromkeys([*built_in, *axioms])),
            tuple(self.quantified),
        )
