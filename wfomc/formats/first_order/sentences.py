"""From the parse tree of a formula to a Formula, with its names resolved and checked."""

from collections.abc import Callable, Set
from dataclasses import replace
from functools import partial
from typing import Any

from lark import Token

from wfomc.arithmetic.condition import Condition
from wfomc.errors import InputError
from wfomc.formats.first_order.linear_forms import read_bound, read_quantity
from wfomc.formats.first_order.slips.names import check_listed_sentence, check_rule
from wfomc.formats.first_order.slips.numbers import check_remainder, is_in_parentheses
from wfomc.formats.first_order.symbols import DECLARATIONS, is_only_a_link
from wfomc.formats.first_order.syntax import (
    Node,
    application,
    bare_word,
    binders,
    first_token,
    operands,
)
from wfomc.formats.first_order.terms import TermReader
from wfomc.formats.first_order.vocabulary import Vocabulary
from wfomc.formats.numbers import SPELLINGS
from wfomc.logic.axioms import Axiom, GraphAxiom, stated
from wfomc.logic.bounds import EXACTLY_ONE
from wfomc.logic.formula import (
    Atom,
    Compare,
    Equals,
    Exists,
    ForAll,
    Formula,
    Iff,
    Not,
    Number,
    Operation,
    Total,
    conjunction,
    disjunction,
    exactly_one,
    free_variables,
    implies,
    negation,
    symbols_in,
    truth,
)
from wfomc.logic.numbers import compared
from wfomc.logic.second_order import Quantified
from wfomc.logic.signature import Predicate
from wfomc.logic.terms import Term, Variable
from wfomc.naming import NameSupply

_BINARY: dict[str, Callable[[Formula, Formula], Formula]] = {
    "implication": implies,
    "converse": lambda left, right: implies(right, left),
    "equivalence": lambda left, right: Iff((left, right)),
    "difference": lambda left, right: Not(Iff((left, right))),
}


class SentenceReader:
    """Reads the formulas of one text. Their symbols go to the vocabulary."""

    def __init__(self, vocabulary: Vocabulary, declared: Set[str] = frozenset()) -> None:
        """`declared` are names that are known to be predicates, even `True`."""
        self.axioms: list[Axiom] = []
        self._vocabulary = vocabulary
        self._place = vocabulary.place
        self._context = vocabulary.context
        self._declared = declared
        listed = (name for domain in vocabulary.domains.values() for name in domain.names)
        self._lists_numerals = any(map(str.isdecimal, listed))
        self._terms = TermReader(vocabulary, self._formula)
        self._functions: list[Token] = []  # whose values are declared, but not their arity
        self._supply = NameSupply(declared)
        self._quantifiers = vocabulary.quantified  # the second-order ones at the present depth

    def sentence(self, node: Node) -> Formula:
        """A closed formula. Its axioms go to `axioms`."""
        formulas = []
        for part in operands(node, "conjunction"):
            if part.data == "axiom":
                self.axioms += self._axioms(*part.children)
            elif part.data == "negation" and part.children[0].data == "axiom":
                (axiom,) = self._axioms(*part.children[0].children)  # it is about components
                assert isinstance(axiom, GraphAxiom)
                opposite = axiom.bound._replace(condition=axiom.bound.condition.negated())
                self.axioms.append(replace(axiom, bound=opposite, keyword="Components"))
            elif part.data == "values":
                self._functions += [name for name, _ in binders(part.children[1])]
            elif part.data not in DECLARATIONS:
                formulas.append(self._formula(part, 1))
        return conjunction(formulas)

    def rule(self, node: Node, is_hard: bool) -> tuple[Formula, dict[str, str]]:
        """A formula that may have free variables, and the domains of those."""
        with self._terms.in_a_rule() as (free, named):
            formula = self.sentence(node) if is_hard else self._formula(node, 1)
        self._terms.check_depth(node, len(free))
        if self._vocabulary.has_names:
            check_rule(self._vocabulary, list(free.values()), named)
        else:
            check_listed_sentence(self._context, list(free.values()))
        return formula, {name: self._vocabulary.domain_of_name(free[name]) for name in free}

    def number(self, node: Node) -> Number:
        """A closed term. Where one of its arguments is outside its range, it divides by 0."""
        total = self._terms.total([], truth(True), node, 1)
        if not total.variables:
            return total.summand
        return Operation("div", (total, Total(total.variables, total.where)))

    def check_functions(self) -> None:
        """Once all is read: `Function[f in D]` must be about a function."""
        for name in self._functions:
            symbol = self._vocabulary.symbols.get(name)
            if symbol is None or not symbol.is_function:
                what = (
                    "is never used, so its arity is unknown" if symbol is None else "is a predicate"
                )
                raise InputError(f"'{name}' {what}", self._place(name))

    def _axioms(self, keyword: Any, name: Any, condition: Any = None) -> list[Axiom]:
        predicate = self._vocabulary.use(name, 2)
        domain = self._vocabulary.signature_of(predicate)[0]
        bound = EXACTLY_ONE if condition is None else read_bound(condition, self._vocabulary)
        return stated(_keyword(keyword), predicate, domain, bound, self._place(keyword))

    def _formula(self, node: Node, depth: int) -> Formula:
        self._terms.check_depth(node, depth)
        parts: list[Any] = node.children
        match node.data:
            case "truth":
                return truth(parts[0] == "⊤")
            case "atom" if self._is_truth_value(parts[0]):
                return truth(parts[0].lower() == "true")
            case "atom" if parts[0].type != "NUMERAL":
                return self._terms.with_computed_arguments(partial(self._atom, node, depth))
            case "comparison":
                links = zip(parts[::2], parts[1::2], parts[2::2], strict=False)
                each = (partial(self._comparison, *link, depth) for link in links)
                return conjunction(map(self._terms.with_computed_arguments, each))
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
            case "signature" if is_only_a_link(node):
                return truth(True)
            case "signature" | "values" if self._vocabulary.bound.issuperset(
                str(name) for name, _ in binders(parts[1])
            ):
                return truth(True)
            case "second_order":
                return self._second_order(node, depth)
            case kind if kind in DECLARATIONS:
                message = f"{_keyword(parts[0])}[...] must be a conjunct of the whole sentence"
                raise InputError(message, self._place(parts[0]))
            case "universal" | "existential":
                return self._quantified(node, depth)
            case "counting":
                return self._terms.with_computed_arguments(partial(self._counting, node, depth))
        if node.data == "operation" and parts[1] == "-" and bare_word(parts[0]) is not None:
            message = "expected a formula, found a difference; a name can have '_', but not '-'"
            raise InputError(message, self._place(parts[1]))
        message = "expected a formula, found a term; compare it with '=' or '!='"
        raise InputError(message, self._place(first_token(node)))

    def _is_truth_value(self, name: Token) -> bool:
        is_word = name.type == "NAME" and name.lower() in ("true", "false")
        return is_word and name not in self._declared

    def _atom(self, node: Node, depth: int) -> Atom:
        name, arguments = application(node)
        predicate = self._vocabulary.use(name, len(arguments))
        return Atom(predicate, self._terms.arguments(name, arguments, depth), self._place(name))

    def _comparison(self, left: Node, sign: Token, right: Node, depth: int) -> Formula:
        terms, place = self._terms, self._place(first_token(left))
        relation, is_equation = SPELLINGS.get(sign, str(sign)), sign.type != "INEQUALITY"

        def equation(*sides: Term) -> Formula:
            return Equals(sides, place) if relation == "=" else Not(Equals(sides, place))

        sides = (left, right)
        are_numbers = [terms.is_number(side) for side in sides]
        are_numerals = [(word := bare_word(s)) is not None and word.isdecimal() for s in sides]
        # Beside an element of {1, 2}, a 3 is more likely a slip for another one than a number.
        only_numerals = are_numbers == are_numerals and not all(are_numerals)
        if is_equation and (not any(are_numbers) or (only_numerals and self._lists_numerals)):
            return equation(*(terms.element(side, depth) for side in sides))
        if not any(are_numbers) and not any(are_numerals):
            raise self._no_order(left, sign, right)
        if is_equation and (congruence := self._congruence(sign, right, depth)) is not None:
            condition = congruence if relation == "=" else congruence.negated()
            return Compare(terms.number(left, depth, sign), condition, place)
        first, second = terms.compared_numbers(left, sign, right, depth)
        if is_equation and (domain := terms.range_of(left) or terms.range_of(right)) is not None:
            x, y = (terms.as_element(number, domain, place) for number in (first, second))
            if x is not None and y is not None:
                return equation(x, y)
        return compared(first, relation, second, place)

    def _congruence(self, sign: Token, right: Any, depth: int) -> Condition | None:
        """For a right side such as `1 mod 2`."""
        parts = right.children
        if right.data != "operation" or len(parts) != 3 or parts[1].strip() != "mod":
            return None
        remainder, modulus = map(bare_word, parts[::2])
        if remainder is None or not remainder.isdecimal():
            return None
        if is_in_parentheses(sign, parts[1], self._context):
            return None
        if modulus is None or not modulus.isdecimal():
            check_remainder(remainder, parts[1], self._context)
            return None
        first, second = (self._terms.number(part, depth) for part in parts[::2])
        assert isinstance(first, int) and isinstance(second, int)
        if second == 0:
            raise InputError("the modulus must be 1 or more", self._place(modulus))
        return Condition.congruent(first, second)

    def _no_order(self, left: Node, sign: Token, right: Node) -> InputError:
        low, high = (
            bare_word(side) or "…" for side in (left, right)[:: 1 if sign[0] in "<≤" else -1]
        )
        strictly = f" & {low} != {high}" if sign in ("<", ">") else ""
        return InputError(
            f"elements are compared by the order; write 'LEQ({low},{high}){strictly}'",
            self._place(sign),
            "the elements of a range, such as 'V = 1..n', are numbers",
        )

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

    def _quantified(self, node: Any, depth: int) -> Formula:
        place = self._place(node.children[0])
        with self._terms.within(node) as bound:
            body = self._formula(node.children[-1], depth + len(bound))
        quantifier = ForAll if node.data == "universal" else Exists
        for variable, domain in reversed(bound):
            body = quantifier(variable, domain, body, place=place)
        return body

    def _second_order(self, node: Any, depth: int) -> Formula:
        keyword, name, _, *_, part = node.children
        vocabulary, is_universal = self._vocabulary, keyword.type == "FORALL"
        if name not in vocabulary.symbols:  # it is not used
            return self._formula(part, depth + 1)
        outer, self._quantifiers = self._quantifiers, []
        body = self._formula(part, depth + 1)
        inner, self._quantifiers = tuple(self._quantifiers), outer
        domains = {x: self._terms.domain_of_variable(x) for x in sorted(free_variables(body))}
        used = symbols_in(body).union(symbol.name for each in inner for symbol in each.free)
        free = sorted(used.intersection(vocabulary.symbols) - {str(name)})
        quantified = Quantified(
            Predicate(self._supply.numbered("holds"), tuple(domains.values())),
            tuple(domains),
            (vocabulary.declaration(str(name)),),
            negation(body) if is_universal else body,
            tuple(map(vocabulary.declaration, free)),
            inner,
        ).merged()
        outer.append(quantified)
        return Not(quantified.atom) if is_universal else quantified.atom

    def _counting(self, node: Any, depth: int) -> Formula:
        keyword, condition, _, body = node.children
        place = self._place(keyword)
        quantity = read_quantity(condition, self._vocabulary, self._terms, depth)
        with self._terms.within(node) as bound:
            if bound[1:]:
                message = "a counting quantifier takes one variable; nest two of them"
                raise InputError(message, place, "or count pairs, as in '|{X, Y: E(X,Y)}| = 3'")
            return quantity.of(*bound[0], self._formula(body, depth + 1), place)


def _keyword(token: Token) -> str:
    return token.rstrip("[").strip()
