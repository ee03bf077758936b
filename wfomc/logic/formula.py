"""First-order formulas without function symbols."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import TypeAlias

from wfomc.errors import Place
from wfomc.logic.condition import AT_LEAST_ONE, Condition

# A variable's name, or an element's position in the domain.
Term: TypeAlias = str | int


@dataclass(frozen=True, slots=True)
class Atom:
    predicate: str
    terms: tuple[Term, ...] = ()
    place: Place | None = field(default=None, compare=False, repr=False)


@dataclass(frozen=True, slots=True)
class Equals:
    terms: tuple[Term, ...]  # two of them
    place: Place | None = field(default=None, compare=False, repr=False)


@dataclass(frozen=True, slots=True)
class Not:
    operand: "Formula"


@dataclass(frozen=True, slots=True)
class And:
    operands: tuple["Formula", ...]


@dataclass(frozen=True, slots=True)
class Or:
    operands: tuple["Formula", ...]


@dataclass(frozen=True, slots=True)
class Iff:
    operands: tuple["Formula", ...]  # two of them


@dataclass(frozen=True, slots=True)
class ForAll:
    variable: str
    body: "Formula"
    place: Place | None = field(default=None, compare=False, repr=False)


@dataclass(frozen=True, slots=True)
class Exists:
    """The number of elements that satisfy the body meets the condition."""

    variable: str
    body: "Formula"
    condition: Condition = AT_LEAST_ONE
    place: Place | None = field(default=None, compare=False, repr=False)


Formula: TypeAlias = Atom | Equals | Not | And | Or | Iff | ForAll | Exists


def truth(value: bool) -> Formula:
    return And(()) if value else Not(And(()))


def conjuncts(formula: Formula) -> tuple[Formula, ...]:
    return formula.operands if isinstance(formula, And) else (formula,)


def conjunction(formulas: Iterable[Formula]) -> Formula:
    operands = tuple(part for formula in formulas for part in conjuncts(formula))
    return operands[0] if len(operands) == 1 else And(operands)


def disjunction(formulas: Iterable[Formula]) -> Formula:
    operands = tuple(p for f in formulas for p in (f.operands if isinstance(f, Or) else (f,)))
    return operands[0] if len(operands) == 1 else Or(operands)


def implies(premise: Formula, conclusion: Formula) -> Formula:
    return Or((Not(premise), conclusion))


def for_all(variables: Sequence[str], body: Formula, place: Place | None = None) -> Formula:
    for variable in reversed(variables):
        body = ForAll(variable, body, place)
    return body


def exactly_one(atoms: Sequence[Formula]) -> Formula:
    return And((Or(tuple(atoms)), *(Not(And(pair)) for pair in combinations(atoms, 2))))


def children(formula: Formula) -> tuple[Formula, ...]:
    if isinstance(formula, Atom | Equals):
        return ()
    if isinstance(formula, Not):
        return (formula.operand,)
    if isinstance(formula, ForAll | Exists):
        return (formula.body,)
    return formula.operands


def subformulas(formula: Formula) -> Iterator[Formula]:
    """The formula and all its parts, in the order they are written."""
    stack = [formula]
    while stack:
        current = stack.pop()
        yield current
        stack.extend(reversed(children(current)))


def predicates_of(formula: Formula) -> set[str]:
    return {part.predicate for part in subformulas(formula) if isinstance(part, Atom)}


def free_variables(formula: Formula) -> set[str]:
    if isinstance(formula, Atom | Equals):
        return {term for term in formula.terms if isinstance(term, str)}
    free: set[str] = set()
    for child in children(formula):
        free |= free_variables(child)
    if isinstance(formula, ForAll | Exists):
        free.discard(formula.variable)
    return free


def naming_an_element(formula: Formula) -> Atom | Equals | None:
    """The first atom or equation that has a constant."""
    for part in subformulas(formula):
        if isinstance(part, Atom | Equals) and any(isinstance(term, int) for term in part.terms):
            return part
    return None
