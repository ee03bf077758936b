"""Bounds and cardinality constraints: sums of multiples of sizes."""

from collections import defaultdict
from fractions import Fraction
from typing import Any

from lark import Token

from wfomc.arithmetic.condition import Condition
from wfomc.arithmetic.exact import common_denominator
from wfomc.errors import InputError
from wfomc.formats.first_order.vocabulary import Vocabulary
from wfomc.formats.numbers import SPELLINGS, read_integer, read_number
from wfomc.logic.bounds import Bound
from wfomc.logic.problem import Cardinality

# A form has a coefficient for the constant, and for the size of each domain and predicate.
_Key = tuple[str, str]
_Form = dict[_Key, Fraction]
_CONSTANT, _COUNTED = ("constant", ""), ("counted", "")


def read_bound(node: Any, vocabulary: Vocabulary) -> Bound:
    """From a `condition` or a `congruence`."""
    first, second = node.children
    is_congruence = node.data == "congruence"
    comparison, right, modulus = ("=", first, second) if is_congruence else (first, second, None)
    form = _Forms(vocabulary, has_predicates=False).read(right, -1) | {_COUNTED: Fraction(1)}
    terms, bound = _whole(form, comparison, modulus, vocabulary)
    scale = terms[0][0]
    return bound._replace(scale=scale) if bound.growth else Bound(bound.condition.divided(scale))


def read_constraint(node: Any, vocabulary: Vocabulary) -> Cardinality:
    left, comparison, right, *modulus = node.children
    forms = _Forms(vocabulary, has_predicates=True)
    forms.read(left, 1)
    return Cardinality(
        *_whole(forms.read(right, -1), comparison, next(iter(modulus), None), vocabulary)
    )


def _whole(
    form: _Form, comparison: str, modulus: Token | None, vocabulary: Vocabulary
) -> tuple[tuple[tuple[int, str], ...], Bound]:
    """`form <comparison> 0` in whole numbers: the counted terms, and the bound on their sum."""
    scale = common_denominator(*form.values())
    whole = [(kind, name, int(value * scale)) for (kind, name), value in form.items() if value]
    terms = tuple((c, name) for kind, name, c in whole if kind in ("predicate", "counted"))
    growth = tuple((name, -c) for kind, name, c in whole if kind == "domain")
    constant = -sum(c for kind, _, c in whole if kind == "constant")
    comparison = SPELLINGS.get(comparison, str(comparison))
    if modulus is None:
        return terms, Bound(Condition.compare(comparison, constant), growth)
    place = vocabulary.place(modulus)
    divisor = read_integer(modulus, place, vocabulary.context.limits)
    if divisor == 0:
        raise InputError("the modulus must be 1 or more", place)
    if comparison not in ("=", "!=") or (scale != 1 and not growth):
        raise InputError("'mod' goes with = or !=, and with whole numbers", place)
    condition = Condition.congruent(constant, divisor * scale)
    return terms, Bound(condition if comparison == "=" else condition.negated(), growth)


class _Forms:
    """Adds up the forms that it reads."""

    def __init__(self, vocabulary: Vocabulary, has_predicates: bool) -> None:
        self._vocabulary = vocabulary
        self._has_predicates = has_predicates
        self._form: _Form = defaultdict(Fraction)

    def read(self, bound: Any, factor: Fraction | int) -> _Form:
        sign = 1
        for part in bound.children:
            if isinstance(part, Token):
                sign = -1 if part == "-" else 1
            else:
                self._read_summand(part.children, Fraction(sign * factor))
        return self._form

    def _read_summand(self, parts: list[Any], factor: Fraction) -> None:
        quantity, divides = None, False
        for part in parts:
            if not isinstance(part, Token) or part.type == "NAME":
                quantity = part
            elif part.type in ("NUMBER", "NUMERAL"):
                factor *= self._number(part, divides)
            else:
                divides = part == "/"
        if quantity is None:
            self._form[_CONSTANT] += factor
        elif isinstance(quantity, Token):
            self._form["domain", self._domain(quantity)] += factor
        elif quantity.data == "size":
            self._form[self._size(quantity.children[0])] += factor
        else:
            self.read(quantity, factor)

    def _number(self, token: Token, divides: bool) -> Fraction:
        place, limits = self._vocabulary.place(token), self._vocabulary.context.limits
        if not divides:
            return Fraction(read_number(token, place, limits))
        result = Fraction(1)
        # Divisions group from the left: n/2/3 is n/6, though "2/3" is one token.
        for text in token.split("/"):
            if (divisor := read_number(text, place, limits)) == 0:
                raise InputError("division by zero", place)
            result /= divisor
        return result

    def _domain(self, name: Token) -> str:
        first, *others = domains = self._vocabulary.domains
        if name in domains or (name == "n" and not others):
            return str(name) if name in domains else first
        fix = f"write a size as '|{first}|'" if others else "the domain size is 'n'"
        raise InputError(f"unknown name '{name}' in a bound; {fix}", self._vocabulary.place(name))

    def _size(self, name: Token) -> _Key:
        vocabulary = self._vocabulary
        if name in vocabulary.domains and not (self._has_predicates and name in vocabulary.symbols):
            return "domain", str(name)
        if not self._has_predicates:
            message = f"'{name}' is not a domain, and this bound can have only their sizes"
            raise InputError(message, vocabulary.place(name))
        return "predicate", vocabulary.known_predicate(name, vocabulary.place(name))
