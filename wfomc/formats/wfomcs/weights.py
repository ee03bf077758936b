"""A weight line: two polynomials and a predicate or an atom, with white space between them."""

import re
from fractions import Fraction
from typing import Any

from lark import Token

from wfomc.arithmetic.exact import Exact, Polynomial, bits_of, product, symbol, terms_of
from wfomc.errors import InputError, Place
from wfomc.formats.context import Context
from wfomc.formats.first_order.syntax import parse_part
from wfomc.formats.numbers import decimal_comma, read_integer, read_number
from wfomc.formats.propositional import Word

_PLAIN_NUMBER = re.compile("[0-9]{1,20}([./][0-9]{1,20})?")


def weight_words(line: Token, context: Context) -> list[Word]:
    """The two weights, and then the predicate. An atom is not a part of the token."""
    start = line.start_pos or 0
    if comma := re.search("(?<![0-9])[0-9]+,[0-9]+", line):
        raise InputError(decimal_comma(comma[0]), Place(context.source, start + comma.start()))
    words: list[Word] = []
    depth = 0
    for match in re.finditer(r"\S+", line):
        if depth > 0 or (words and words[-1].text in ("+", "-")):
            words[-1] = words[-1]._replace(text=line[words[-1].place.offset - start : match.end()])
        else:
            words.append(Word(match[0], Place(context.source, start + match.start())))
        depth += match[0].count("(") - match[0].count(")")
    ends_in_a_name = len(words) == 3 and re.fullmatch(r"[^\W\d]\w*", words[2].text)
    if not (ends_in_a_name if line.type == "WEIGHT_LINE" else len(words) == 2):
        raise InputError(
            "expected two weights and a predicate or a ground atom, with white space between them",
            words[0].place,
            "a weight that has spaces goes in parentheses, as in '(2*w + 1) 1 P'",
        )
    return words


def read_weights(true: Word, false: Word, context: Context) -> tuple[Exact, Exact]:
    if re.match(r"[-+]\s", false.text):
        context.warn(
            f"this is read as the two weights {true.text} and {''.join(false.text.split())}; "
            "write the sign next to its weight",
            false.place,
        )
    return read_weight(true, context), read_weight(false, context)


def read_weight(word: Word, context: Context) -> Exact:
    """A database has many thousand plain numbers, and the grammar takes ten times as long."""
    if _PLAIN_NUMBER.fullmatch(word.text):
        return read_number(word.text, word.place, context.limits)
    return _Polynomials(word, context).value


class _Polynomials:
    def __init__(self, word: Word, context: Context) -> None:
        self._place, self._limits = word.place, context.limits
        self._limits.check("nesting", word.text.count("("), "this weight", word.place)
        tree = parse_part("polynomial", word.text)
        if tree is None:
            message = f"'{word.text[:40]}' is not a weight; write one such as 0.5, 1/3, w or 2*w-1"
            raise InputError(message, word.place)
        self.value = self._value(tree)

    def _value(self, node: Any) -> Exact:
        if isinstance(node, Token):
            is_number = node.type == "NUMBER"
            return read_number(node, self._place, self._limits) if is_number else symbol(str(node))
        if node.data == "power":
            base, *exponent = node.children
            times = read_integer(exponent[0], self._place, self._limits) if exponent else 1
            return self._power(self._value(base), times)
        result: Exact = int(node.data == "product")
        operator = "*" if node.data == "product" else "+"
        for part in node.children:
            if isinstance(part, Token):
                operator = part
            elif operator in "+-":
                result = result + self._value(part) * (-1 if operator == "-" else 1)
            else:
                factor = self._value(part)
                result = self._times(result, factor if operator == "*" else self._inverse(factor))
        return product([result])

    def _inverse(self, value: Exact) -> Exact:
        if isinstance(value, Polynomial):
            raise InputError(
                "a weight is a polynomial, so it cannot divide by a symbol", self._place
            )
        if value == 0:
            raise InputError("division by zero", self._place)
        return 1 / Fraction(value)

    def _power(self, base: Exact, exponent: int) -> Exact:
        if exponent > 1:
            digits = exponent * max(bits_of(base) // 3, 1)
            self._limits.check("number_digits", digits, "this power", self._place)
        result: Exact = 1
        for bit in f"{exponent:b}":
            result = self._times(self._times(result, result), base if bit == "1" else 1)
        return result

    def _times(self, left: Exact, right: Exact) -> Exact:
        terms = len(terms_of(left)) * len(terms_of(right))
        self._limits.check("number_digits", terms, "this product", self._place)
        return product([left, right])
