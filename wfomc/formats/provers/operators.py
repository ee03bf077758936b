"""Grouping the words of a Mace4 statement by the precedence of its operators.

As in Prolog, a lower number binds more tightly. An operator's kind tells whether an operand may
have the operator's own precedence without parentheses.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from lark import Token

from wfomc.errors import InputError, Place
from wfomc.formats.context import Context
from wfomc.formats.provers.expressions import Expression

LIST, LOOSEST = "[]", 998
_OF_QUANTIFIERS = 750
KINDS = ("infix", "infix_left", "infix_right", "prefix", "prefix_paren", "postfix", "postfix_paren")
_BUILT_IN = (
    (810, "infix_right", "#"),
    (800, "infix", "<-> -> <-"),
    (790, "infix_right", "| ||"),
    (780, "infix_right", "& &&"),
    (700, "infix", "= != == !== < <= > >= @< @<= @> @>="),
    (500, "infix", "+ * @ / \\ ^ v"),
    (350, "prefix", "-"),
    (300, "postfix", "'"),
)


class Operator(NamedTuple):
    precedence: int
    kind: str

    @property
    def most_on_the_left(self) -> int:
        return self.precedence - (self.kind not in ("infix_left", "postfix"))

    @property
    def most_on_the_right(self) -> int:
        return self.precedence - (self.kind not in ("infix_right", "prefix"))


class Operators:
    """A sign can be both unary and binary, as the minus often is."""

    def __init__(self) -> None:
        self.unary: dict[str, Operator] = {}
        self.binary: dict[str, Operator] = {}
        self.quantifiers = {"all", "exists"}
        for precedence, kind, signs in _BUILT_IN:
            for sign in signs.split():
                self.declare(sign, Operator(precedence, kind))

    def declare(self, sign: str, operator: Operator) -> None:
        (self.binary if operator.kind.startswith("infix") else self.unary)[sign] = operator

    def forget(self, sign: str) -> None:
        self.unary.pop(sign, None)
        self.binary.pop(sign, None)

    def split(self, signs: Token) -> Iterator[Token]:
        """Each part is the longest operator that fits, or else a single character."""
        longer = [name for name in (*self.unary, *self.binary, *self.quantifiers) if name[1:]]
        start = 0
        while start < len(signs):
            fitting = (name for name in longer if signs.startswith(name, start))
            part = max(fitting, key=len, default=signs[start])
            yield Token("SIGNS", part, (signs.start_pos or 0) + start)
            start += len(part)


def grouped(
    items: Sequence[Any], operators: Operators, context: Context, splits_signs: bool = True
) -> Expression:
    """A quantifier is applied to its variable and its body. A list has the head LIST."""
    return _Grouper(operators, context, splits_signs).whole(items, 0)


class _Words:
    """Those between two commas or brackets, with the place of the next."""

    def __init__(self, items: list[Any]) -> None:
        self.items, self.at = items, 0

    def peek(self, ahead: int = 0) -> Any:
        return self.items[self.at + ahead] if self.at + ahead < len(self.items) else None

    def take(self) -> Any:
        self.at += 1
        return self.items[self.at - 1]


def _is_a(item: Any, kind: str) -> bool:
    return kind in (getattr(item, "data", None), getattr(item, "type", None))


def _sign(item: Any) -> str:
    return str(item) if isinstance(item, Token) else ""


class _Grouper(NamedTuple):
    operators: Operators
    context: Context
    splits_signs: bool

    def place(self, item: Any) -> Place:
        token = item if isinstance(item, Token) else item.children[0]
        return Place(self.context.source, token.start_pos or 0)

    def whole(self, items: Sequence[Any], depth: int) -> Expression:
        split: list[Any] = []
        for item in items:
            is_split = self.splits_signs and _is_a(item, "SIGNS")
            split += self.operators.split(item) if is_split else [item]
        words = _Words(split)
        expression = self.up_to(LOOSEST, words, depth)
        if (word := words.peek()) is None:
            return expression
        if _sign(word) in (*self.operators.binary, *self.operators.unary):
            message = f"this '{word}' needs parentheses, as in (x {word} y) {word} z, or an operand"
            raise InputError(message, self.place(word))
        what = f"'{word}'" if isinstance(word, Token) else "this bracket"
        message = f"expected an operator or a full stop before {what}"
        raise InputError(message, self.place(word), "op(500, infix, SIGN) declares an operator")

    def up_to(self, most: int, words: _Words, depth: int) -> Expression:
        """The longest expression whose operators have this precedence at most."""
        self.context.limits.check("nesting", depth, "this formula", self.place(words.peek()))
        left, precedence = self.operand(most, words, depth)

        def fits(operator: Operator) -> bool:
            return operator.precedence <= most and precedence <= operator.most_on_the_left

        while sign := _sign(words.peek()):
            binary, unary = self.operators.binary.get(sign), self.operators.unary.get(sign)
            if binary and fits(binary) and self.starts_an_operand(words.peek(1)):
                left, precedence = self.chain(left, binary, words, depth), binary.precedence
            elif unary and unary.kind.startswith("postfix") and fits(unary):
                left = Expression(sign, (left,), self.place(words.take()))
                precedence = unary.precedence
            else:
                break
        return left

    def chain(self, left: Expression, first: Operator, words: _Words, depth: int) -> Expression:
        """An operator and its right operand. A long a | b | c takes no recursion."""
        operands, signs = [left], []
        while True:
            signs.append(words.take())
            operands.append(self.up_to(first.precedence - 1, words, depth + 1))
            following = self.operators.binary.get(_sign(words.peek()))
            goes_on = first.kind == "infix_right" and following == first
            if not goes_on or not self.starts_an_operand(words.peek(1)):
                break
        right = operands.pop()
        for sign, operand in zip(reversed(signs), reversed(operands), strict=True):
            right = Expression(str(sign), (operand, right), self.place(sign))
        return right

    def starts_an_operand(self, item: Any) -> bool:
        unary = self.operators.unary.get(_sign(item))
        if unary is not None:
            return unary.kind.startswith("prefix")
        return item is not None and not _is_a(item, "COMMA")

    def operand(self, most: int, words: _Words, depth: int) -> tuple[Expression, int]:
        """With the precedence of its outermost operator."""
        word, operators = words.take(), self.operators
        place, name, following = self.place(word), _sign(word), words.peek()
        if _is_a(word, "listed"):
            return Expression(LIST, self.arguments(word, depth), place), 0
        if _is_a(word, "parenthesised"):
            if len(parts := self.arguments(word, depth)) != 1:
                raise InputError("expected one term or formula in these parentheses", place)
            return parts[0], 0
        if _is_a(word, "COMMA") or _is_a(word, "COLON"):
            raise InputError(f"unexpected '{word}'", place)
        if name in operators.quantifiers and _is_a(following, "WORD") and words.peek(1) is not None:
            if most < _OF_QUANTIFIERS:
                raise InputError(f"this '{name}' and its formula need parentheses", place)
            variable = Expression(str(words.take()), (), self.place(following))
            body = self.up_to(_OF_QUANTIFIERS, words, depth + 1)
            return Expression(name, (variable, body), place), _OF_QUANTIFIERS
        has_a_group = _is_a(following, "parenthesised")
        unary = operators.unary.get(name)
        if unary and unary.kind.startswith("prefix") and self.starts_an_operand(following):
            is_a_list = has_a_group and any(_is_a(item, "COMMA") for item in following.children)
            if unary.precedence <= most and not is_a_list:
                operand = self.up_to(unary.most_on_the_right, words, depth + 1)
                return Expression(name, (operand,), place), unary.precedence
        if has_a_group:
            return Expression(name, self.arguments(words.take(), depth), place), 0
        if unary and len(words.items) > 1:
            raise InputError(f"this '{name}' needs an operand, or parentheses", place)
        return Expression(name, (), place), 0

    def arguments(self, bracket: Any, depth: int) -> tuple[Expression, ...]:
        parts: list[list[Any]] = [[]]
        for item in bracket.children[1:]:
            if _is_a(item, "COMMA"):
                parts.append([])
            else:
                parts[-1].append(item)
        if parts == [[]] and _is_a(bracket, "listed"):
            return ()
        if not all(parts):
            raise InputError("a term is missing in these brackets", self.place(bracket))
        return tuple([self.whole(part, depth + 1) for part in parts])
