"""From the parse tree of a term to an element or a number, with its names resolved and checked."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from lark import Token, Tree

from wfomc.errors import InputError, Place
from wfomc.formats.first_order.calculations import calculation, is_calculation, operands_of
from wfomc.formats.first_order.slips.names import check_scope
from wfomc.formats.first_order.syntax import (
    Copy,
    Node,
    application,
    as_written,
    bare_word,
    binders_of,
    first_token,
    is_global,
)
from wfomc.formats.first_order.vocabulary import VALUE, Vocabulary
from wfomc.formats.numbers import read_integer
from wfomc.logic.formula import (
    Exists,
    Formula,
    Number,
    Size,
    Total,
    ValueOf,
    conjunction,
    truth,
)
from wfomc.logic.numbers import compared
from wfomc.logic.sizes import size_of_predicate
from wfomc.logic.terms import Application, Term, Variable
from wfomc.naming import NameSupply

# A variable for a computed argument, its range, and the equation that gives it its value.
_Computed = tuple[str, str, Formula]


class TermReader:
    """It also keeps track of the variables. `depth` is how deeply a node is nested."""

    def __init__(self, vocabulary: Vocabulary, formula: Callable[[Node, int], Formula]) -> None:
        """`formula` reads those within counts and sums."""
        self._vocabulary, self._formula = vocabulary, formula
        self._place, self._context = vocabulary.place, vocabulary.context
        self._has_ranges = any(map(vocabulary.is_range, vocabulary.domains))
        self._supply = NameSupply()
        self._scope: dict[str, str] = {}  # the variables' domains
        self._computed: list[_Computed] = []
        # The latest quantifier of each name whose scope has ended.
        self._ended: dict[str, Token] = {}
        # Of the rule that is being read: its free variables, and the elements that it names.
        self._free: dict[str, Token] | None = None
        self._named: list[Token] = []

    @contextmanager
    def in_a_rule(self) -> Iterator[tuple[dict[str, Token], list[Token]]]:
        """Unknown names are free variables here. It gives those, and the named elements."""
        self._free, self._named, self._ended = {}, [], {}
        yield self._free, self._named
        self._free = None

    @contextmanager
    def within(self, node: Any) -> Iterator[list[tuple[str, str]]]:
        """In the scope of a quantifier, a count or a sum. It gives the variables and domains."""
        vocabulary, outer, keyword = self._vocabulary, self._scope, node.children[0]
        bound = [
            (str(name), vocabulary.domain_in(span) if span else vocabulary.domain_of_name(name))
            for name, span in binders_of(node)
        ]
        self._scope = outer | dict(bound)
        yield bound
        self._scope = outer
        if not isinstance(keyword, Copy) and node.data not in ("count", "sum"):
            self._ended |= dict.fromkeys(dict(bound), keyword)

    def with_computed_arguments(self, read: Callable[[], Formula]) -> Formula:
        """An atom or a comparison. It is false where an argument lies outside its range."""
        outer, self._computed = self._computed, []
        formula = read()
        for name, domain, equation in reversed(self._computed):
            formula = Exists(name, domain, conjunction([equation, formula]))
        self._computed = outer
        return formula

    def total(self, bound: list[tuple[str, str]], where: Formula, node: Node, depth: int) -> Total:
        """The sum of the node. A term with an argument outside its range is left out."""
        outer, self._computed = self._computed, []
        summand = self.number(node, depth)
        computed, self._computed = self._computed, outer
        where = conjunction([where, *(equation for _, _, equation in computed)])
        return Total((*bound, *((name, domain) for name, domain, _ in computed)), where, summand)

    def check_depth(self, node: Any, depth: int) -> None:
        if depth > (limits := self._context.limits).nesting:
            limits.check("nesting", depth, "this formula", self._place(first_token(node)))

    def is_variable(self, name: Token) -> bool:
        return name in self._scope and not is_global(name)

    def domain_of_variable(self, name: str) -> str:
        """Of one in scope, or of a rule's."""
        if name in self._scope:
            return self._scope[name]
        assert self._free is not None
        return self._vocabulary.domain_of_name(self._free[name])

    def is_numeric_name(self, name: Token) -> bool:
        """Whether it is a bound variable or a constant, over a range."""
        is_known = self.is_variable(name) or self._vocabulary.is_constant(name)
        return is_known and self.range_of(Tree("atom", [name])) is not None

    def is_number(self, node: Any) -> bool:
        """Whether it can only be one. A numeral that names an element can be either."""
        if node.data in ("minus", "count", "sum", "size"):
            return True
        if node.data == "operation" and {*map(str, node.children[1::2])} - {"+", "*"}:
            return True
        if is_calculation(node) and any([self.is_number(x) for x in operands_of(node)]):  # noqa: C419
            return True
        if (word := bare_word(node)) is not None and self._is_numeral_or_n(word):
            return not self._vocabulary.homes(word)
        return self.range_of(node) is not None

    def range_of(self, node: Any) -> str | None:
        """If it is a variable, a constant or a function's value, and its domain is a range."""
        if node.data != "atom" or not self._has_ranges:
            return None
        vocabulary, name, word = self._vocabulary, node.children[0], bare_word(node)
        if word is not None and self.is_variable(word):
            domain = self._scope[word]
        elif word is None or vocabulary.is_constant(word):
            if is_calculation(node) and any(map(self.is_number, operands_of(node))):
                return None
            vocabulary.use(name, len(application(node)[1]), is_function=True)
            domain = vocabulary.domain_at(name, VALUE)
        elif self._is_numeral_or_n(word) or vocabulary.homes(word) or self._free is None:
            return None
        else:
            domain = vocabulary.domain_of_name(word)
        return domain if vocabulary.is_range(domain) else None

    def _is_numeral_or_n(self, word: Token) -> bool:
        """In a network without ranges, n is a variable like any other letter."""
        vocabulary = self._vocabulary
        if word != "n" or self.is_variable(word):
            return word.type == "NUMERAL"
        is_taken = word in vocabulary.symbols or vocabulary.homes(word)
        return not is_taken and (self._free is None or self._has_ranges)

    def arguments(self, symbol: Token, nodes: list[Node], depth: int) -> tuple[Term, ...]:
        if not self._has_ranges:
            return tuple([self.element(node, depth) for node in nodes])
        domains = (self._vocabulary.domain_at(symbol, i) for i in range(len(nodes)))
        return tuple([self._argument(x, d, depth) for x, d in zip(nodes, domains, strict=True)])

    def _argument(self, node: Node, domain: str, depth: int) -> Term:
        if not self._vocabulary.is_range(domain):
            return self.element(node, depth)
        number, place = self.number(node, depth), self._place(first_token(node))
        if (term := self.as_element(number, domain, place)) is not None:
            return term
        name = self._supply.numbered("argument")
        equation = compared(ValueOf(Variable(name), domain), "=", number, place)
        self._computed.append((name, domain, equation))
        return Variable(name)

    def as_element(self, number: Number, domain: str, place: Place) -> Term | None:
        """If it takes no arithmetic to see that the number is in this range."""
        if isinstance(number, int):
            return self._vocabulary.fixed_element(domain, number, place)
        return number.term if isinstance(number, ValueOf) and number.domain == domain else None

    def element(self, node: Node, depth: int) -> Term:
        """For a term whose domain is no range."""
        word = bare_word(node)
        if self.is_number(node) and not (word and self._is_numeral_or_n(word)):
            self.number(node, depth)  # a calculation with elements has a better message
            message = (
                "expected an element, found a number; only the elements of a range are numbers"
            )
            raise InputError(message, self._place(first_token(node)))
        return self._term(node, depth)

    def compared_numbers(
        self, left: Node, sign: Token, right: Node, depth: int
    ) -> tuple[Number, Number]:
        """A side that is plainly a number is read first, since a fault in it says more."""
        if self.is_number(left):
            return self.number(left, depth, sign), self.number(right, depth, sign)
        second = self.number(right, depth, sign)
        return self.number(left, depth, sign), second

    def number(self, node: Any, depth: int, user: Token | None = None) -> Number:
        """`user` is the operator or the comparison that it stands beside."""
        self.check_depth(node, depth)
        vocabulary, word = self._vocabulary, bare_word(node)
        if node.data in ("count", "sum"):
            return self._sum(node, depth + 1)
        if node.data == "size":
            return self._size(node.children[0])
        if word is not None and self._is_numeral_or_n(word):
            limits, place = self._context.limits, self._place(word)
            return vocabulary.n(word) if word == "n" else read_integer(word, place, limits)
        if (domain := self.range_of(node)) is not None:
            return ValueOf(self._term(node, depth), domain)
        if is_calculation(node):
            operator = node.children[node.data == "operation"]
            return calculation(node, lambda x: self.number(x, depth + 1, operator), self._context)
        self._term(node, depth)
        raise self._no_number(first_token(node), user)

    def _no_number(self, token: Token, user: Token | None) -> InputError:
        text = f"'{as_written(token)}{'(…)' * (token.type == 'PREDICATE')}'"
        cure = "the elements of a range, such as 'V = 1..n', are numbers"
        if user is None:
            return InputError(
                f"expected a number, but {text} is an element", self._place(token), cure
            )
        if user.type in ("EQUALS", "DIFFERS", "INEQUALITY"):
            message = f"this compares a number with an element, {text}"
            return InputError(message, self._place(user), cure)
        message = f"this '{user.strip()}' is arithmetic, but {text} is an element, not a number"
        return InputError(message, self._place(user), cure)

    def _sum(self, node: Any, depth: int) -> Total:
        keyword, _, *parts = node.children
        with self.within(node) as bound:
            for name, times in Counter(name for name, _ in bound).items():
                if times > 1:
                    raise InputError(f"'{name}' is listed twice", self._place(keyword))
            if node.data == "count":
                return Total(tuple(bound), self._formula(parts[0], depth))
            where = self._formula(parts[0], depth) if parts[1:] else truth(True)
            return self.total(bound, where, parts[-1], depth)

    def _size(self, name: Token) -> Number:
        vocabulary, place = self._vocabulary, self._place(name)
        is_predicate = name in vocabulary.arities and name.lower() not in ("true", "false")
        if is_predicate and name not in vocabulary.symbols:
            vocabulary.use(name, vocabulary.arities[name])
        if name in vocabulary.domains and name not in vocabulary.symbols:
            return Size(str(name))
        declaration = f"Predicate[{name}: {vocabulary.declared[0]}]"
        hint = f"if nothing else uses it, declare it as in '{declaration}'"
        predicate = vocabulary.known_predicate(name, place, hint)
        return size_of_predicate(predicate, vocabulary.signature_of(predicate), place)

    def _term(self, node: Node, depth: int) -> Term:
        self.check_depth(node, depth)
        if node.data not in ("atom", "operation"):
            raise InputError("expected a term, found a formula", self._place(first_token(node)))
        name, arguments = application(node)
        if node.data == "operation" and arguments[2:]:
            message = "a chain of '*' needs parentheses: write '(X*Y)*Z' or 'X*(Y*Z)'".replace(
                "*", name
            )
            raise InputError(message, self._place(first_token(node.children[3])))
        if name.type in ("NAME", "NUMERAL"):
            return self._name(name)
        function = self._vocabulary.use(name, len(arguments), is_function=True)
        return Application(function, self.arguments(name, arguments, depth + 1), self._place(name))

    def _name(self, token: Token) -> Term:
        vocabulary, is_listed = self._vocabulary, not self._vocabulary.has_names
        if self.is_variable(token):
            return Variable(str(token))
        if not is_global(token) and (quantifier := self._ended.pop(token, None)) is not None:
            check_scope(self._context, quantifier, token)
        if vocabulary.is_constant(token):
            return Application(str(token), (), self._place(token))
        if (element := vocabulary.element(token)) is not None:
            self._named.append(token)
            return element
        # A longer lower-case name is more likely a misspelt element than a variable.
        is_word = token[0].islower() and token[1:].strip("0123456789")
        if not is_listed and (is_word or token.isdecimal() or token[0] == '"'):
            raise vocabulary.unknown_element(token)
        if self._free is None or is_global(token) or (is_listed and not token[0].islower()):
            raise InputError(
                f"'{token}' is a free variable or an unknown element; "
                "bind it with a quantifier, or add it to the domain",
                self._place(token),
                vocabulary.constant_hint(token),
            )
        self._free.setdefault(str(token), token)
        return Variable(str(token))
