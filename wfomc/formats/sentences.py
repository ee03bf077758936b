"""From the parse tree of a formula to a Formula, with its names resolved and checked."""

import re
from collections import Counter
from collections.abc import Callable, Set
from typing import Any

from lark import Token

from wfomc.arithmetic.condition import AT_LEAST_ONE, Condition
from wfomc.arithmetic.exact import integer_from
from wfomc.errors import InputError, Place, suggestion
from wfomc.formats import slips
from wfomc.formats.context import Context
from wfomc.formats.numbers import read_integer
from wfomc.formats.syntax import Node, place_of
from wfomc.logic.axioms import Axiom, Order, Role, built_in_role
from wfomc.logic.bounds import Bound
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
    exactly_one,
    implies,
    truth,
)
from wfomc.logic.problem import Problem
from wfomc.logic.signature import Domain, Predicate
from wfomc.logic.terms import Element, Term, Variable

_SPELLINGS = {"≤": "<=", "≥": ">=", "≠": "!="}
TRUTH_VALUES = ("true", "false")
_BINARY: dict[str, Callable[[Formula, Formula], Formula]] = {
    "implication": implies,
    "converse": lambda left, right: implies(right, left),
    "equivalence": lambda left, right: Iff((left, right)),
    "difference": lambda left, right: Not(Iff((left, right))),
}


def comparison_of(token: str) -> str:
    return _SPELLINGS.get(token, str(token))


def _flattened(node: Node) -> list[Any]:
    """The operands of a conjunction or disjunction, however parentheses group them."""
    operands, stack = [], [node]
    while stack:
        current: Any = stack.pop()
        if current.data == node.data:
            stack.extend(reversed(current.children))
        else:
            operands.append(current)
    return operands


class SentenceReader:
    """Reads the formulas of one text, and collects the predicates and elements that they name."""

    def __init__(self, context: Context, domain: Domain, declared: Set[str] = frozenset()) -> None:
        """`declared` are names that are known to be predicates, even `True`."""
        self.context = context
        self.source = context.source
        self.domain = domain
        self.limits = context.limits
        self.arities: dict[str, int] = {}
        self.axioms: list[Axiom] = []
        self._declared = declared
        self._first_uses: dict[str, Place] = {}
        self._indices = {name: i for i, name in enumerate(domain.listed or ())}
        self._bound: Counter[str] = Counter()
        # The latest quantifier of each name whose scope has ended.
        self._ended: dict[str, Token] = {}
        # Of the rule that is being read: its free variables, and the elements that it names.
        self._free: dict[str, Token] | None = None
        self._named: list[Token] = []

    def place(self, token: Token) -> Place:
        return place_of(self.source, token)

    def sentence(self, node: Node) -> Formula:
        """A closed formula. Its `Linear` conjuncts go to `linear`."""
        formulas = []
        for part in _flattened(node) if node.data == "conjunction" else [node]:
            if part.data == "linear":
                name: Any = part.children[1]
                roles = ((self.predicate(name, 2), Role()),)
                self.axioms.append(Order(self.domain.name, roles, "Linear", self.place(name)))
            else:
                formulas.append(self._formula(part, 1))
        return conjunction(formulas)

    def rule(self, node: Node, is_hard: bool) -> tuple[Formula, list[str]]:
        """A formula that may have free variables, and those."""
        free: dict[str, Token] = {}
        self._free, self._named, self._ended = free, [], {}
        formula = self.sentence(node) if is_hard else self._formula(node, 1)
        self._free = None
        self._check_depth(node, len(free))
        if self.domain.size is not None:
            slips.check_rule(self.context, self.domain, list(free.values()), self._named)
        return formula, list(free)

    def problem(self, sentence: Formula) -> Problem:
        """With the symbols and the axioms that have been read."""
        name = self.domain.name
        roles = tuple((p, role) for p in self.arities if (role := built_in_role(p)) is not None)
        axioms = dict.fromkeys([*([Order(name, roles)] if roles else []), *self.axioms])
        predicates = tuple(Predicate(p, (name,) * arity) for p, arity in self.arities.items())
        return Problem(sentence, (self.domain,), predicates, axioms=tuple(axioms))

    def predicate(self, token: Token, arity: int) -> str:
        name, place = str(token), self.place(token)
        if arity != 2 and built_in_role(name) is not None:
            raise InputError(f"'{name}' belongs to the linear order and takes 2 arguments", place)
        known = self.arities.setdefault(name, arity)
        first = self._first_uses.setdefault(name, place)
        if known != arity:
            where = f"line {first.line}" if first != place else "the problem"
            raise InputError(f"'{name}' has arity {arity} here, but {known} in {where}", place)
        return name

    def element(self, token: Token) -> int:
        index = self._index(token)
        if index is None:
            raise self._unknown_element(token)
        return index

    def _index(self, token: Token) -> int | None:
        if self.domain.listed is not None:
            return self._indices.get(token)
        digits = token.removeprefix(self.domain.name)
        if self.domain.size is None or digits == token or not re.fullmatch("0|[1-9][0-9]*", digits):
            return None
        index = integer_from(digits)
        if index >= self.domain.size:
            raise self._unknown_element(token)
        return index

    def _unknown_element(self, token: Token) -> InputError:
        domain = self.domain
        if domain.listed is not None:
            detail = suggestion(token, list(domain.listed))
        elif domain.size:
            detail = f": the elements are {domain.element(0)} to {domain.element(domain.size - 1)}"
        else:
            detail = ": the domain is empty"
        return InputError(f"unknown element '{token}'{detail}", self.place(token))

    def _term(self, token: Token) -> Term:
        if self._bound[token]:
            return Variable(str(token))
        if (quantifier := self._ended.pop(token, None)) is not None:
            slips.check_scope(self.context, quantifier, token)
        if (index := self._index(token)) is not None:
            self._named.append(token)
            return Element(self.domain.name, index, self.place(token))
        # A longer lower-case name is more likely a misspelt element than a variable.
        is_word = token[0].islower() and token[1:].strip("0123456789")
        if self.domain.size is not None and (is_word or token.isdecimal()):
            raise self._unknown_element(token)
        # A sentence list has no elements, and its variables are in lower case.
        if self._free is None or (self.domain.size is None and not token[0].islower()):
            raise InputError(
                f"'{token}' is a free variable or an unknown element; "
                "bind it with a quantifier, or add it to the domain",
                self.place(token),
            )
        self._free.setdefault(str(token), token)
        return Variable(str(token))

    def _check_depth(self, node: Any, depth: int) -> None:
        if depth > self.limits.nesting:
            while not isinstance(node, Token):
                node = node.children[0]
            self.limits.check("nesting", depth, "this formula", self.place(node))

    def _formula(self, node: Node, depth: int) -> Formula:
        self._check_depth(node, depth)
        parts: list[Any] = node.children
        match node.data:
            case "truth":
                return truth(parts[0] == "⊤")
            case "atom" if self._is_truth_value(parts):
                return truth(parts[0].lower() == "true")
            case "atom":
                names = parts[1].children if parts[1:] else []
                predicate = self.predicate(parts[0], len(names))
                return Atom(predicate, tuple(map(self._term, names)), self.place(parts[0]))
            case "equality":
                equals = Equals((self._term(parts[0]), self._term(parts[2])), self.place(parts[0]))
                return equals if parts[1] == "=" else Not(equals)
            case "negation":
                return Not(self._formula(parts[0], depth + 1))
            case "conjunction" | "disjunction":
                operands = [self._formula(part, depth + 1) for part in _flattened(node)]
                return (
                    conjunction(operands) if node.data == "conjunction" else disjunction(operands)
                )
            case "implication" | "converse" | "equivalence" | "difference":
                left, right = (self._formula(part, depth + 1) for part in parts)
                return _BINARY[node.data](left, right)
            case "exactly_one":
                return self._exactly_one(parts[1].children)
            case "linear":
                message = "Linear[...] must be a conjunct of the whole sentence"
                raise InputError(message, self.place(parts[0]))
        return self._quantified(node, depth)

    def _is_truth_value(self, atom: list[Any]) -> bool:
        name = atom[0]
        return name.type == "NAME" and name.lower() in TRUTH_VALUES and name not in self._declared

    def _exactly_one(self, names: list[Token]) -> Formula:
        atoms: dict[str, Formula] = {}
        for name in names:
            if name in atoms:
                raise InputError(f"'{name}' is listed twice", self.place(name))
            atoms[name] = Atom(self.predicate(name, 1), (Variable("X"),), self.place(name))
        self.limits.check("ground_size", len(names) ** 2, "this list", self.place(names[0]))
        return ForAll(
            "X", self.domain.name, exactly_one(list(atoms.values())), self.place(names[0])
        )

    def _quantified(self, node: Node, depth: int) -> Formula:
        parts: list[Any] = node.children
        place = self.place(parts[0])
        variables = [str(name) for name in parts[-2].children]
        condition = self._condition(parts[1]) if node.data == "counting" else AT_LEAST_ONE
        if node.data == "counting" and len(variables) > 1:
            raise InputError("a counting quantifier takes one variable; nest two of them", place)
        self._bound.update(variables)
        body = self._formula(parts[-1], depth + len(variables))
        self._bound.subtract(variables)
        self._ended |= dict.fromkeys(variables, parts[0])
        for variable in reversed(variables):
            if node.data == "universal":
                body = ForAll(variable, self.domain.name, body, place)
            else:
                body = Exists(variable, self.domain.name, body, Bound(condition), place)
        return body

    def _condition(self, node: Any) -> Condition:
        first, second = node.children
        number = read_integer(second, self.place(second), self.limits)
        if node.data == "condition":
            return Condition.compare(comparison_of(first), number)
        if number == 0:
            raise InputError("the modulus must be 1 or more", self.place(second))
        return Condition.congruent(read_integer(first, self.place(first), self.limits), number)
