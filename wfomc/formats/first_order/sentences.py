"""From the parse tree of a formula to a Formula, with its names resolved and checked."""

from collections import Counter
from collections.abc import Callable, Iterable, Set
from typing import Any

from lark import Token

from wfomc.errors import InputError
from wfomc.formats.first_order.diagnosis import no_arithmetic
from wfomc.formats.first_order.linear_forms import read_bound
from wfomc.formats.first_order.slips.names import check_listed_sentence, check_rule, check_scope
from wfomc.formats.first_order.syntax import Node, application, binders, first_token, operands
from wfomc.formats.first_order.vocabulary import Vocabulary
from wfomc.logic.axioms import Axiom, stated
from wfomc.logic.bounds import EXACTLY_ONE, SOME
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
from wfomc.logic.terms import Application, Term, Variable

_BINARY: dict[str, Callable[[Formula, Formula], Formula]] = {
    "implication": implies,
    "converse": lambda left, right: implies(right, left),
    "equivalence": lambda left, right: Iff((left, right)),
    "difference": lambda left, right: Not(Iff((left, right))),
}


def constants_of(sentences: Iterable[Node]) -> list[tuple[Token, Token | None]]:
    """The names in `Constant[...]` conjuncts, each with its domain if that is stated."""
    parts = (part for sentence in sentences for part in operands(sentence, "conjunction"))
    return [
        pair for part in parts if part.data == "constants" for pair in binders(part.children[1])
    ]


def declare_constants(vocabulary: Vocabulary, constants: list[tuple[Token, Token | None]]) -> None:
    """Before anything is read, so that a constant may be used ahead of its declaration."""
    for name, domain in constants:
        if vocabulary.homes(name):
            message = f"'{name}' is an element already; give the constant another name"
            raise InputError(message, vocabulary.place(name))
        vocabulary.use(name, 0, is_function=True)
        if domain is not None:
            vocabulary.known_domain(domain)


class SentenceReader:
    """Reads the formulas of one text. Their symbols go to the vocabulary."""

    def __init__(self, vocabulary: Vocabulary, declared: Set[str] = frozenset()) -> None:
        """`declared` are names that are known to be predicates, even `True`."""
        self.axioms: list[Axiom] = []
        self._vocabulary = vocabulary
        self._place = vocabulary.place
        self._context = vocabulary.context
        self._declared = declared
        # A sentence list has no elements, and its variables are in lower case.
        self._is_listed = any(domain.size is None for domain in vocabulary.domains.values())
        self._bound: Counter[str] = Counter()
        # The latest quantifier of each name whose scope has ended.
        self._ended: dict[str, Token] = {}
        # Of the rule that is being read: its free variables, and the elements that it names.
        self._free: dict[str, Token] | None = None
        self._named: list[Token] = []

    def sentence(self, node: Node) -> Formula:
        """A closed formula. Its axioms go to `axioms`."""
        formulas = []
        for part in operands(node, "conjunction"):
            if part.data == "axiom":
                self.axioms += self._axioms(*part.children)
            elif part.data != "constants":
                formulas.append(self._formula(part, 1))
        return conjunction(formulas)

    def rule(self, node: Node, is_hard: bool) -> tuple[Formula, dict[str, str]]:
        """A formula that may have free variables, and the domains of those."""
        free: dict[str, Token] = {}
        self._free, self._named, self._ended = free, [], {}
        formula = self.sentence(node) if is_hard else self._formula(node, 1)
        self._free = None
        self._check_depth(node, len(free))
        if self._is_listed:
            check_listed_sentence(self._context, list(free.values()))
        else:
            check_rule(self._vocabulary, list(free.values()), self._named)
        return formula, {name: self._vocabulary.domain_of_name(free[name]) for name in free}

    def _axioms(self, keyword: Any, name: Any, condition: Any = None) -> list[Axiom]:
        predicate = self._vocabulary.use(name, 2)
        domain = self._vocabulary.signature_of(predicate)[0]
        bound = EXACTLY_ONE if condition is None else read_bound(condition, self._vocabulary)
        return stated(_keyword(keyword), predicate, domain, bound, self._place(keyword))

    def _check_depth(self, node: Any, depth: int) -> None:
        if depth > (limits := self._context.limits).nesting:
            limits.check("nesting", depth, "this formula", self._place(first_token(node)))

    def _formula(self, node: Node, depth: int) -> Formula:
        self._check_depth(node, depth)
        parts: list[Any] = node.children
        match node.data:
            case "truth":
                return truth(parts[0] == "⊤")
            case "atom" if self._is_truth_value(parts[0]):
                return truth(parts[0].lower() == "true")
            case "atom" if parts[0].type != "NUMERAL":
                name, arguments = application(node)
                predicate = self._vocabulary.use(name, len(arguments))
                terms = tuple([self._term(argument, depth) for argument in arguments])
                return Atom(predicate, terms, self._place(name))
            case "atom" | "operation":
                message = "expected a formula, found a term; compare it with '=' or '!='"
                raise InputError(message, self._place(first_token(node)))
            case "equality":
                terms = (self._term(parts[0], depth), self._term(parts[2], depth))
                equals = Equals(terms, self._place(first_token(node)))
                return equals if parts[1] == "=" else Not(equals)
            case "negation":
                return Not(self._formula(parts[0], depth + 1))
            case "conjunction" | "disjunction":
                members = [self._formula(part, depth + 1) for part in operands(node, node.data)]
                return conjunction(members) if node.data == "conjunction" else disjunction(members)
            case "implication" | "converse" | "equivalence" | "difference":
                left, right = (self._formula(part, depth + 1) for part in parts)
                return _BINARY[node.data](left, right)
            case "exactly_one":
                return self._exactly_one(parts[1].children)
            case "axiom" | "constants":
                message = f"{_keyword(parts[0])}[...] must be a conjunct of the whole sentence"
                raise InputError(message, self._place(parts[0]))
        return self._quantified(node, depth)

    def _is_truth_value(self, name: Token) -> bool:
        is_word = name.type == "NAME" and name.lower() in ("true", "false")
        return is_word and name not in self._declared

    def _exactly_one(self, names: list[Token]) -> Formula:
        atoms: dict[str, Formula] = {}
        for name in names:
            if name in atoms:
                raise InputError(f"'{name}' is listed twice", self._place(name))
            atoms[name] = Atom(self._vocabulary.use(name, 1), (Variable("X"),), self._place(name))
        place = self._place(names[0])
        self._context.limits.check("ground_size", len(names) ** 2, "this list", place)
        (domain,) = self._vocabulary.signature_of(names[0])
        return ForAll("X", domain, exactly_one(list(atoms.values())), place)

    def _quantified(self, node: Node, depth: int) -> Formula:
        parts: list[Any] = node.children
        place, vocabulary = self._place(parts[0]), self._vocabulary
        domains = [
            (
                str(name),
                vocabulary.known_domain(domain) if domain else vocabulary.domain_of_name(name),
            )
            for name, domain in binders(parts[-2])
        ]
        variables = [name for name, _ in domains]
        bound = read_bound(parts[1], vocabulary) if node.data == "counting" else SOME
        if node.data == "counting" and len(variables) > 1:
            raise InputError("a counting quantifier takes one variable; nest two of them", place)
        self._bound.update(variables)
        body = self._formula(parts[-1], depth + len(variables))
        self._bound.subtract(variables)
        self._ended |= dict.fromkeys(variables, parts[0])
        for variable, domain in reversed(domains):
            if node.data == "universal":
                body = ForAll(variable, domain, body, place)
            else:
                body = Exists(variable, domain, body, bound, place)
        return body

    def _term(self, node: Node, depth: int) -> Term:
        self._check_depth(node, depth)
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
        if node.data == "operation":
            self._refuse_numbers(name, arguments)
        function = self._vocabulary.use(name, len(arguments), is_function=True)
        terms = tuple([self._term(argument, depth + 1) for argument in arguments])
        return Application(function, terms, self._place(name))

    def _refuse_numbers(self, operator: Token, operands: list[Node]) -> None:
        """An operand such as the 1 of `X+1` must be the name of an element."""
        tokens = [first_token(operand) for operand in operands]
        if any(token.isdecimal() and not self._vocabulary.homes(token) for token in tokens):
            words = (token if token.type != "PREDICATE" else f"{token}(…)" for token in tokens)
            raise InputError(no_arithmetic(operator.join(words)), self._place(operator))

    def _name(self, token: Token) -> Term:
        vocabulary = self._vocabulary
        if self._bound[token]:
            return Variable(str(token))
        if (quantifier := self._ended.pop(token, None)) is not None:
            check_scope(self._context, quantifier, token)
        if vocabulary.is_constant(token):
            return Application(str(token), (), self._place(token))
        if (element := vocabulary.element(token)) is not None:
            self._named.append(token)
            return element
        # A longer lower-case name is more likely a misspelt element than a variable.
        is_word = token[0].islower() and token[1:].strip("0123456789")
        if not self._is_listed and (is_word or token.isdecimal()):
            raise vocabulary.unknown_element(token)
        if self._free is None or (self._is_listed and not token[0].islower()):
            raise InputError(
                f"'{token}' is a free variable or an unknown element; "
                "bind it with a quantifier, or add it to the domain",
                self._place(token),
                vocabulary.constant_hint(token),
            )
        self._free.setdefault(str(token), token)
        return Variable(str(token))


def _keyword(token: Token) -> str:
    return token.rstrip("[").strip()
