"""From the parse tree of a calculation to a number."""

from collections.abc import Callable, Mapping
from typing import Any

from wfomc.errors import InputError
from wfomc.formats.context import Context
from wfomc.formats.first_order.syntax import Node, application, bare_word, first_token, place_of
from wfomc.formats.numbers import read_integer
from wfomc.logic.formula import Number, Size
from wfomc.logic.numbers import calculated
from wfomc.logic.signature import Domain

# On numbers these are arithmetic. On other elements they are functions that the model chooses.
CALCULATING = ("abs", "min", "max", "gcd")


def is_calculation(node: Any) -> bool:
    """Whether it is one if its operands are numbers."""
    is_applied = node.data == "atom" and node.children[0] in CALCULATING and node.children[1:]
    return node.data in ("operation", "minus") or bool(is_applied)


def operands_of(node: Any) -> list[Node]:
    return [node.children[1]] if node.data == "minus" else application(node)[1]


def calculation(node: Any, operand: Callable[[Node], Number], context: Context) -> Number:
    """Precondition: `is_calculation`. `operand` reads the operands."""
    first, *others = numbers = [operand(each) for each in operands_of(node)]
    if node.data == "minus":
        return calculated("-", first)
    if node.data == "atom":
        name = node.children[0]
        if (name == "abs") == bool(others):
            wanted = "one number" if name == "abs" else "two numbers or more"
            raise InputError(f"'{name}' takes {wanted}", place_of(context.source, name))
        return calculated(str(name), *numbers)
    operators = [operator.strip() for operator in node.children[1::2]]
    if operators[0] in ("+", "-"):
        signed = zip(operators, others, strict=True)
        return calculated("+", first, *(x if s == "+" else calculated("-", x) for s, x in signed))
    place = place_of(context.source, node.children[1])
    context.limits.check("nesting", len(operators), "this product", place)
    for operator, other in zip(operators, others, strict=True):
        first = calculated(operator, first, other)
        if isinstance(first, int):
            context.limits.check("number_digits", first.bit_length() * 0.3, "this product", place)
    return first


def closed_number(
    node: Any, n: Callable[[Any], Number], domains: Mapping[str, Domain], context: Context
) -> Number:
    """One that is the same in all models, as the end of a range is. `n` reads the name n."""
    place, word = place_of(context.source, first_token(node)), bare_word(node)
    if is_calculation(node):
        return calculation(node, lambda each: closed_number(each, n, domains, context), context)
    if word is not None and word.type == "NUMERAL":
        return read_integer(word, place, context.limits)
    if word == "n":
        return n(word)
    if node.data == "size" and node.children[0] in domains:
        return Size(str(node.children[0]))
    raise InputError(
        "the ends of a range can have only numerals, named numbers, n and the sizes of earlier "
        "domains",
        place,
        "for a range that depends on a variable, write a condition, as in 'X < Y -> …'",
    )
