"""Bounds and cardinality constraints: sums of multiples of sizes.

A bound that has other numbers too, such as a variable over a range, makes a comparison instead.
"""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from itertools import product as each_pair
from math import prod
from typing import Any, NamedTuple

from lark import Token, Tree

from wfomc.arithmetic.condition import Condition
from wfomc.arithmetic.exact import common_denominator
from wfomc.errors import InputError, Place
from wfomc.formats.first_order.calculations import closed_number
from wfomc.formats.first_order.syntax import Node, first_token
from wfomc.formats.first_order.terms import TermReader
from wfomc.formats.first_order.vocabulary import Vocabulary
from wfomc.formats.numbers import SPELLINGS, read_number
from wfomc.logic.bounds import Bound
from wfomc.logic.formula import Compare, Exists, Formula, Number, Parameter, Size, Total
from wfomc.logic.numbers import calculated, linear_form, sum_of
from wfomc.logic.problem import Cardinality, Problem
from wfomc.logic.ranges import measure_of_n
from wfomc.logic.sizes import size_of_predicate

# A coefficient for each number, and for the size of each predicate, by its name. The key 1 has the
# constant.
_Form = dict[Number | str, Fraction]
_COUNTED = ""  # the key for what a quantifier counts


class Quantity(NamedTuple):
    """The sum of the multiples meets the bound."""

    sizes: tuple[tuple[int, str], ...]  # multiples of the sizes of predicates
    others: tuple[tuple[Number, int], ...]  # numbers that no `Bound` can have, with theirs
    bound: Bound

    def of(self, variable: str, domain: str, body: Formula, place: Place) -> Formula:
        """As a counting quantifier's."""
        if self.others:
            return self.comparison(lambda _: Total(((variable, domain),), body), place)
        return Exists(variable, domain, body, self.on_one_count(), place)

    def on_one_count(self) -> Bound:
        return self.bound.divided(self.sizes[0][0])

    def comparison(self, size_of: Callable[[str], Number], place: Place) -> Compare:
        sizes = ((size_of(name), c) for c, name in self.sizes)
        growth = ((Size(domain), -c) for domain, c in self.bound.growth)
        return Compare(sum_of([*sizes, *self.others, *growth]), self.bound.condition, place)


def read_quantity(
    node: Any, vocabulary: Vocabulary, terms: TermReader | None, depth: int
) -> Quantity:
    """From a `condition` or a `congruence`. With `terms`, it may have variables."""
    first, second = node.children
    is_congruence = node.data == "congruence"
    comparison, right, modulus = ("=", first, second) if is_congruence else (first, second, None)
    forms = _Forms(vocabulary, terms, depth, has_predicates=False)
    return forms.whole(_times(forms.read(right), -1) | {_COUNTED: Fraction(1)}, comparison, modulus)


def read_bound(node: Any, vocabulary: Vocabulary) -> Bound:
    """That of `Components`."""
    if (quantity := read_quantity(node, vocabulary, None, 0)).others:
        message = "this bound must be a sum of multiples of the domains' sizes"
        raise InputError(message, vocabulary.place(first_token(node)))
    return quantity.on_one_count()


def with_constraint(problem: Problem, node: Any, vocabulary: Vocabulary) -> Problem:
    left, comparison, right, *modulus = node.children
    forms = _Forms(vocabulary, None, 0, has_predicates=True)
    form = _plus(forms.read(left), _times(forms.read(right), -1))
    quantity = forms.whole(form, comparison, next(iter(modulus), None))
    if not quantity.others:
        constraint = Cardinality(quantity.sizes, quantity.bound)
        return replace(problem, constraints=(*problem.constraints, constraint))
    place = vocabulary.place(first_token(node))
    return problem.extended(
        [quantity.comparison(lambda name: size_of_predicate(name, problem.signature[name]), place)]
    )


def _times(form: _Form, factor: Fraction | int) -> _Form:
    return {key: coefficient * factor for key, coefficient in form.items()}


def _plus(first: _Form, second: _Form) -> _Form:
    return first | {key: first.get(key, 0) + coefficient for key, coefficient in second.items()}


def _constant_of(form: _Form) -> Fraction | None:
    return None if form.keys() - {1} else form.get(1, Fraction(0))


class _Forms:
    def __init__(
        self, vocabulary: Vocabulary, terms: TermReader | None, depth: int, has_predicates: bool
    ) -> None:
        self._vocabulary, self._terms, self._depth = vocabulary, terms, depth
        self._has_predicates = has_predicates

    def whole(self, form: _Form, comparison: str, modulus: Any) -> Quantity:
        """`form <comparison> 0` in whole numbers."""
        scale = common_denominator(*form.values())
        whole = {key: int(value * scale) for key, value in form.items() if value}
        constant = -whole.pop(1, 0)
        sizes = tuple((c, key) for key, c in whole.items() if isinstance(key, str))
        growth = tuple((key.domain, -c) for key, c in whole.items() if isinstance(key, Size))
        others = tuple((key, c) for key, c in whole.items() if not isinstance(key, str | Size))
        comparison = SPELLINGS.get(comparison, str(comparison))
        if modulus is None:
            return Quantity(sizes, others, Bound(Condition.compare(comparison, constant), growth))
        place, divisor = self._place(modulus), _constant_of(self._factor(modulus))
        if divisor is None or divisor.denominator != 1:
            raise InputError(f"expected a whole number, found '{first_token(modulus)[:40]}'", place)
        if divisor <= 0:
            raise InputError("the modulus must be 1 or more", place)
        if comparison not in ("=", "!=") or (scale != 1 and not growth and not others):
            raise InputError("'mod' goes with = or !=, and with whole numbers", place)
        condition = Condition.congruent(constant, int(divisor) * scale)
        condition = condition if comparison == "=" else condition.negated()
        return Quantity(sizes, others, Bound(condition, growth))

    def read(self, bound: Any) -> _Form:
        form: _Form = {}
        sign = 1
        for part in bound.children:
            if isinstance(part, Token):
                sign = -1 if part == "-" else 1
            else:
                form = _plus(form, _times(self._summand(part.children), sign))
        return form

    def _summand(self, parts: list[Any]) -> _Form:
        form: _Form = {1: Fraction(1)}
        divides = False
        for part in parts:
            if isinstance(part, Token) and part.type in ("TIMES", "OVER"):
                divides = part == "/"
            elif divides:
                form = _times(form, 1 / self._divisor(part))
            else:
                form = self._product(form, self._factor(part), part)
        return form

    def _product(self, first: _Form, second: _Form, where: Any) -> _Form:
        for form, other in ((first, second), (second, first)):
            if (constant := _constant_of(other)) is not None:
                return _times(form, constant)
        product: _Form = {}
        for (x, c), (y, d) in each_pair(first.items(), second.items()):
            if isinstance(x, str) or isinstance(y, str):
                message = "the size of a predicate can only be multiplied by a numeral here"
                raise InputError(message, self._place(where), "a conjunct can have any arithmetic")
            key = y if x == 1 else x if y == 1 else calculated("*", x, y)
            product = _plus(product, {key: c * d})
        return product

    def _divisor(self, part: Any) -> Fraction:
        place, limits = self._place(part), self._vocabulary.context.limits
        if isinstance(part, Token) and part.type != "NAME":
            # Divisions group from the left: n/2/3 is n/6, though "2/3" is one token.
            divisor: Fraction | None = Fraction(
                prod(read_number(x, place, limits) for x in part.split("/"))
            )
        else:
            divisor = _constant_of(self._factor(part))
        if not divisor:
            message = (
                "a bound can only be divided by a numeral"
                if divisor is None
                else "division by zero"
            )
            raise InputError(message, place)
        return divisor

    def _factor(self, part: Any) -> _Form:
        vocabulary = self._vocabulary
        if isinstance(part, Token) and part.type != "NAME":
            return {1: Fraction(read_number(part, self._place(part), vocabulary.context.limits))}
        if isinstance(part, Token):
            return self._of_number(self._named(part))
        if part.data == "number":  # what a definition stands for
            return self._of_number(self._number(part.children[0]))
        return (
            {self._size(part.children[0]): Fraction(1)} if part.data == "size" else self.read(part)
        )

    def _of_number(self, number: Number) -> _Form:
        """With a range's size in the place of n, where one tells n."""
        form: _Form = {key: Fraction(c) for key, c in linear_form(number).items()}
        if Parameter() in form and (measure := measure_of_n(self._vocabulary.domains.values())):
            size: _Form = {Size(measure.domain): Fraction(1), 1: Fraction(-measure.surplus)}
            multiple = form.pop(Parameter()) / measure.multiple
            return _plus(form, _times(size, multiple))
        return form

    def _number(self, node: Node) -> Number:
        vocabulary = self._vocabulary
        if self._terms is not None:
            return self._terms.number(node, self._depth)
        return closed_number(node, vocabulary.n, vocabulary.domains, vocabulary.context)

    def _named(self, name: Token) -> Number:
        vocabulary, node = self._vocabulary, Tree("atom", [name])
        if name in vocabulary.domains:
            return Size(str(name))
        if self._terms is not None and self._terms.is_numeric_name(name):
            return self._terms.number(node, self._depth)
        first, *others = vocabulary.declared
        if name == "n" and (not others or any(map(vocabulary.is_range, vocabulary.declared))):
            return vocabulary.n(name)
        fix = f"write a size as '|{first}|'" if others else "the domain size is 'n'"
        raise InputError(f"unknown name '{name}' in a bound; {fix}", vocabulary.place(name))

    def _size(self, name: Token) -> Size | str:
        vocabulary = self._vocabulary
        if name in vocabulary.domains and not (self._has_predicates and name in vocabulary.symbols):
            return Size(str(name))
        if not self._has_predicates:
            message = f"'{name}' is not a domain, and this bound can have only their sizes"
            raise InputError(message, vocabulary.place(name))
        return vocabulary.known_predicate(name, vocabulary.place(name))

    def _place(self, part: Any) -> Place:
        return self._vocabulary.place(first_token(part))
