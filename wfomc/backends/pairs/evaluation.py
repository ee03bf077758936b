"""Trying rules on many small structures at once. A set of structures is an integer's bits."""

from collections.abc import Collection, Mapping, Sequence
from functools import reduce
from itertools import product
from math import prod
from operator import and_, or_
from typing import TypeAlias

from wfomc.backends.pairs.refusals import refusal
from wfomc.logic.formula import And, Atom, Equals, Formula, Iff, Not, Or
from wfomc.logic.prenex import Rule
from wfomc.logic.terms import Variable

# A true atom about the elements 0, 1 and 2, or that one of them is in a domain.
Truth: TypeAlias = tuple[str, tuple[int, ...]] | tuple[int, str]
# Some ways to choose one part of a structure.
Factor: TypeAlias = Sequence[Collection[Truth]]

_MOST_STRUCTURES = 1 << 21


def holding(rules: Sequence[Rule], size: int, factors: Sequence[Factor]) -> str:
    """Whether the rules hold for all values that take in each of so many elements.

    It has "1" or "0" for each choice from all the factors, the last of which runs fastest.
    """
    number = prod(map(len, factors))
    if number > _MOST_STRUCTURES:
        raise refusal("so many predicates")
    if not number:
        return ""
    columns, holds = _columns(factors, number), (1 << number) - 1
    for variables, body in rules:
        for values in product(range(size), repeat=len(variables)):
            if len(set(values)) == size:
                pairs = list(zip(variables, values, strict=True))
                sorted_so = (columns.get((value, domain), 0) for (_, domain), value in pairs)
                named = {name: value for (name, _), value in pairs}
                holds &= _where(body, named, columns) | ~reduce(and_, sorted_so, -1)
    return f"{holds:0{number}b}"


def _columns(factors: Sequence[Factor], number: int) -> dict[Truth, int]:
    """The structures that have each truth. The first factor that has it decides."""
    columns: dict[Truth, int] = {}
    run = number
    for factor in factors:
        times, run = number // run, run // len(factor)
        for truth in set[Truth]().union(*factor) - columns.keys():
            period = "".join("01"[truth in choice] * run for choice in factor)
            columns[truth] = int(period * times, 2)
    return columns


def _where(formula: Formula, values: Mapping[str, int], columns: Mapping[Truth, int]) -> int:
    if isinstance(formula, Atom | Equals):
        elements = tuple(values[term.name] for term in formula.terms if isinstance(term, Variable))
        assert len(elements) == len(formula.terms)
        if isinstance(formula, Equals):
            return -(elements[0] == elements[1])
        return columns.get((formula.predicate, elements), 0)
    if isinstance(formula, Not):
        return ~_where(formula.operand, values, columns)
    assert isinstance(formula, And | Or | Iff)
    parts = [_where(operand, values, columns) for operand in formula.operands]
    if isinstance(formula, Iff):
        return ~(parts[0] ^ parts[1])
    return reduce(and_, parts, -1) if isinstance(formula, And) else reduce(or_, parts, 0)
