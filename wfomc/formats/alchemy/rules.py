"""Formulas: the types of their names, and then their meaning.

These are two passes, since the constants of all rules must have joined their domains before the
first of them can be looked up.
"""

from collections.abc import Hashable, Mapping
from typing import Any

from lark import Token

from wfomc.errors import InputError, Place, suggestion
from wfomc.formats.context import Context
from wfomc.formats.first_order.diagnosis import no_arithmetic
from wfomc.formats.first_order.syntax import application, first_token, operands, place_of
from wfomc.formats.first_order.vocabulary import Vocabulary
from wfomc.logic.formula import (
    Atom,
    Equals,
    Exists,
    ForAll,
    Formula,
    Iff,
    Not,
    conjunction,
    disjunction,
    implies,
    truth,
)
from wfomc.logic.signature import Function, Predicate
from wfomc.logic.terms import Application, Term, Variable
from wfomc.naming import INTERNAL

Symbols = Mapping[str, Predicate | Function]
_FOR_LEARNING = "a '{}' template stands for several rules, whose weights are to be learnt"
# The predicates and functions on numbers that Alchemy computes itself.
_ARITHMETIC = {"succ", "plus", "minus", "times", "dividedBy", "mod"} | {
    f"{comparison}Than{ending}" for comparison in ("less", "greater") for ending in ("", "Eq")
}


def declared(name: Token, arity: int, symbols: Symbols, place: Place) -> Predicate | Function:
    if name not in symbols:
        if str(name) in _ARITHMETIC:
            raise InputError(no_arithmetic(f"{name}(…)"), place)
        known = [other for other in symbols if not other.startswith(INTERNAL)]
        raise InputError(f"'{name}' is not declared{suggestion(name, known)}", place)
    if len(domains := symbols[name].domains) != arity:
        message = (
            f"'{name}' has arity {arity} here, but is declared as {name}({', '.join(domains)})"
        )
        raise InputError(message, place)
    return symbols[name]


class Rule:
    """A formula with its names resolved. `free` and `constants` give each name's type."""

    def __init__(self, node: Any, context: Context, symbols: Symbols, is_query: bool = False):
        """In a query, a name that no quantifier binds is a constant."""
        self.context = context
        self._node, self._symbols, self._is_query = node, symbols, is_query
        self._keys: dict[int | None, Hashable] = {}  # what each name's token stands for
        self._tokens: dict[Hashable, Token] = {}
        self._types: dict[Hashable, str] = {}
        self._equated: list[list[Hashable]] = []
        self._visit(node, {}, 1)
        self._infer()
        named = [(key, token, self._types[key]) for key, token in self._tokens.items()]
        self.free = {key: domain for key, _, domain in named if isinstance(key, str)}
        self.free_names = [token for key, token, _ in named if isinstance(key, str)]
        self.variable_types = {domain for key, _, domain in named if not isinstance(key, int)}
        self.constants = [(token, domain) for key, token, domain in named if isinstance(key, int)]

    def _place(self, node: Any) -> Place:
        return place_of(self.context.source, first_token(node))

    def _visit(self, node: Any, scope: dict[str, Hashable], depth: int) -> None:
        self._check_depth(node, depth)
        parts = node.children
        if self._is_equals(node):
            self._equated.append([self._term(side, scope, depth) for side in application(node)[1]])
        elif node.data == "atom":
            if not self._is_truth_value(node):
                self._apply(node, scope, depth, Predicate)
        elif node.data == "marked":
            message = _FOR_LEARNING.format("*") if parts[0] == "*" else "'?' belongs in evidence"
            raise InputError(message, self._place(node))
        elif node.data == "equality":
            self._equated.append([self._term(side, scope, depth) for side in parts[::2]])
        elif node.data == "quantified":
            names = parts[1].children
            bound = {str(name): self._key(name, ("bound", name.start_pos)) for name in names}
            self._visit(parts[2], scope | bound, depth + len(names))
        else:
            is_chain = node.data in ("conjunction", "disjunction")
            for part in operands(node, node.data) if is_chain else parts[node.data == "negation" :]:
                self._visit(part, scope, depth + 1)

    def _check_depth(self, node: Any, depth: int) -> None:
        if depth > (limits := self.context.limits).nesting:
            limits.check("nesting", depth, "this formula", self._place(node))

    def _is_truth_value(self, node: Any) -> bool:
        name = node.children[0]
        return (
            name.type == "NAME" and name.lower() in ("true", "false") and name not in self._symbols
        )

    def _is_equals(self, node: Any) -> bool:
        """`equals(x, y)` is `x = y`, unless the network declares a predicate of that name."""
        if node.data != "atom":
            return False
        name, arguments = application(node)
        return name.lower() == "equals" and len(arguments) == 2 and name not in self._symbols

    def _apply(self, node: Any, scope: dict[str, Hashable], depth: int, kind: type) -> Any:
        name, arguments = application(node)
        symbol = declared(name, len(arguments), self._symbols, self._place(name))
        if not isinstance(symbol, kind):
            message = f"expected a {kind.__name__.lower()}, but '{name}' is not declared as one"
            raise InputError(message, self._place(name))
        for argument, domain in zip(arguments, self._symbols[name].domains, strict=True):
            self._expect(self._term(argument, scope, depth + 1), domain, argument)
        return symbol

    def _term(self, node: Any, scope: dict[str, Hashable], depth: int) -> Hashable:
        """A free variable is known by its name, and a constant by its offset."""
        self._check_depth(node, depth)
        if node.data == "template":
            raise InputError(_FOR_LEARNING.format("+"), self._place(node))
        if node.data == "unique":
            mark = node.children[1]
            raise InputError(
                f"'{mark}' after an argument belongs in a declaration", self._place(mark)
            )
        name = node.children[0]
        if name.type == "PREDICATE":
            key = ("value", name.start_pos)
            self._types[key] = self._apply(node, scope, depth, Function).codomain
            return key
        is_variable = name.type == "NAME" and not name[0].isupper() and not self._is_query
        return self._key(name, scope.get(str(name), str(name) if is_variable else name.start_pos))

    def _key(self, token: Token, key: Hashable) -> Hashable:
        self._keys[token.start_pos] = key
        self._tokens.setdefault(key, token)
        return key

    def _expect(self, key: Hashable, domain: str, node: Any) -> None:
        if (known := self._types.setdefault(key, domain)) != domain:
            message = (
                f"a clash of types: '{first_token(node)}' is a {known}, but must be a {domain}"
            )
            raise InputError(message, self._place(node))

    def _infer(self) -> None:
        waiting = self._equated
        while ready := [pair for pair in waiting if not self._types.keys().isdisjoint(pair)]:
            waiting = [pair for pair in waiting if self._types.keys().isdisjoint(pair)]
            for pair in ready:
                known, other = sorted(pair, key=lambda key: key not in self._types)
                self._expect(other, self._types[known], self._tokens.get(other, self._node))
        domains = {domain for symbol in self._symbols.values() for domain in symbol.domains}
        for key, token in self._tokens.items():
            if key not in self._types and len(domains) != 1:
                raise InputError(f"nothing tells the type of '{token}'", self._place(token))
            self._types.setdefault(key, min(domains))

    def formula(self, vocabulary: Vocabulary) -> Formula:
        """With its free variables left free."""

        def term(node: Any) -> Term:
            name, arguments = application(node)
            if name.type == "PREDICATE":
                return Application(str(name), tuple(map(term, arguments)), self._place(name))
            if isinstance(key := self._keys[name.start_pos], int):
                return vocabulary.element_in(self._types[key], name, self.context.source)
            return Variable(str(name))

        def read(node: Any) -> Formula:
            parts = node.children
            match node.data:
                case "atom" if self._is_truth_value(node):
                    return truth(parts[0].lower() == "true")
                case "atom" if self._is_equals(node):
                    return Equals(tuple(map(term, application(node)[1])), self._place(node))
                case "atom":
                    name, arguments = application(node)
                    return Atom(str(name), tuple(map(term, arguments)), self._place(name))
                case "equality":
                    equals = Equals((term(parts[0]), term(parts[2])), self._place(node))
                    return equals if parts[1] == "=" else Not(equals)
                case "negation":
                    return Not(read(parts[1]))
                case "implication":
                    return implies(read(parts[0]), read(parts[1]))
                case "equivalence":
                    return Iff((read(parts[0]), read(parts[1])))
                case "conjunction" | "disjunction":
                    members = [read(part) for part in operands(node, node.data)]
                    return (conjunction if node.data == "conjunction" else disjunction)(members)
            body, quantifier = read(parts[2]), ForAll if parts[0].lower() == "forall" else Exists
            for name in reversed(parts[1].children):
                domain = self._types[self._keys[name.start_pos]]
                body = quantifier(str(name), domain, body, place=self._place(node))
            return body

        return read(self._node)
