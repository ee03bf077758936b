"""Many-sorted first-order formulas, with counting quantifiers and with comparisons of numbers.

A number can hold formulas, as a count does, so both are defined here. Numbers stand in `Compare`
alone. A computed argument gets a variable: P(X+1) is "for some Z, Z = X+1 and P(Z)", which is false
where X+1 lies outside the domain of P, as it should be.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations
from typing import TypeAlias

from wfomc.arithmetic.condition import Condition
from wfomc.errors import Place
from wfomc.logic.bounds import SOME, Bound
from wfomc.logic.terms import Application, Element, Term, Variable, subterms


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
    domain: str
    body: "Formula"
    place: Place | None = field(default=None, compare=False, repr=False)


@dataclass(frozen=True, slots=True)
class Exists:
    """The number of elements that satisfy the body meets the bound."""

    variable: str
    domain: str
    body: "Formula"
    bound: Bound = SOME
    place: Place | None = field(default=None, compare=False, repr=False)


@dataclass(frozen=True, slots=True)
class Compare:
    """The number is defined, and meets the condition. Only a division by 0 is undefined."""

    number: "Number"
    condition: Condition
    place: Place | None = field(default=None, compare=False, repr=False)


@dataclass(frozen=True, slots=True)
class Parameter:
    """The `n` of a problem that has ranges."""


@dataclass(frozen=True, slots=True)
class Size:
    domain: str


@dataclass(frozen=True, slots=True)
class ValueOf:
    """The number that an element of a range is."""

    term: Term
    domain: str


@dataclass(frozen=True, slots=True)
class Operation:
    """`OPERATORS` in numbers.py has the operators. "-" only negates."""

    operator: str
    operands: tuple["Number", ...]


@dataclass(frozen=True, slots=True)
class Total:
    """The sum of the summand, wherever that is defined and `where` holds. A count sums ones."""

    variables: tuple[tuple[str, str], ...]  # each with its domain
    where: "Formula"
    summand: "Number" = 1


Formula: TypeAlias = Atom | Equals | Compare | Not | And | Or | Iff | ForAll | Exists
Quantifier: TypeAlias = ForAll | Exists
Number: TypeAlias = int | Parameter | Size | ValueOf | Operation | Total


def truth(value: bool) -> Formula:
    return And(()) if value else Not(And(()))


def negation(formula: Formula) -> Formula:
    return formula.operand if isinstance(formula, Not) else Not(formula)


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


def for_all(domains: Mapping[str, str], body: Formula, place: Place | None = None) -> Formula:
    """`domains` has the variables, from the outermost."""
    for variable, domain in reversed(list(domains.items())):
        body = ForAll(variable, domain, body, place)
    return body


def for_some(domains: Mapping[str, str], body: Formula, place: Place | None = None) -> Formula:
    for variable, domain in reversed(list(domains.items())):
        body = Exists(variable, domain, body, SOME, place)
    return body


def under(quantifiers: Sequence[Quantifier], body: Formula) -> Formula:
    """The body, with quantifiers like these in front."""
    for quantifier in reversed(quantifiers):
        body = replace(quantifier, body=body)
    return body


def universal_conjuncts(
    formula: Formula, outer: tuple[ForAll, ...] = ()
) -> Iterator[tuple[tuple[ForAll, ...], Formula]]:
    """The parts that are neither conjunctions nor universal, each with the quantifiers above it."""
    if isinstance(formula, And):
        for operand in formula.operands:
            yield from universal_conjuncts(operand, outer)
    elif isinstance(formula, ForAll):
        yield from universal_conjuncts(formula.body, (*outer, formula))
    else:
        yield outer, formula


def exactly_one(atoms: Sequence[Formula]) -> Formula:
    return And((Or(tuple(atoms)), *(Not(And(pair)) for pair in combinations(atoms, 2))))


def subnumbers(number: Number) -> Iterator[Number]:
    """The number and its parts, each before its own. It does not look into the `where` of a sum."""
    stack = [number]
    while stack:
        yield (part := stack.pop())
        if isinstance(part, Operation):
            stack.extend(reversed(part.operands))
        elif isinstance(part, Total):
            stack.append(part.summand)


def with_subnumbers(number: Number, change: Callable[[Number], Number]) -> Number:
    """With each of `subnumbers` changed, in that order. The parts of a result are changed next."""
    number = change(number)
    if isinstance(number, Operation):
        operands = [with_subnumbers(operand, change) for operand in number.operands]
        return Operation(number.operator, tuple(operands))
    if isinstance(number, Total):
        return replace(number, summand=with_subnumbers(number.summand, change))
    return number


def totals_in(number: Number) -> Iterator[Total]:
    return (part for part in subnumbers(number) if isinstance(part, Total))


def children(formula: Formula) -> tuple[Formula, ...]:
    if isinstance(formula, Atom | Equals):
        return ()
    if isinstance(formula, Compare):
        return tuple(total.where for total in totals_in(formula.number))
    if isinstance(formula, Not):
        return (formula.operand,)
    if isinstance(formula, ForAll | Exists):
        return (formula.body,)
    return formula.operands


def with_children(formula: Formula, parts: Sequence[Formula]) -> Formula:
    if isinstance(formula, Atom | Equals):
        return formula
    if isinstance(formula, Compare):
        wheres = iter(parts)
        return with_numbers(
            formula, lambda n: replace(n, where=next(wheres)) if isinstance(n, Total) else n
        )
    if isinstance(formula, Not):
        return Not(parts[0])
    if isinstance(formula, ForAll | Exists):
        return replace(formula, body=parts[0])
    return type(formula)(tuple(parts))


def with_numbers(comparison: Compare, change: Callable[[Number], Number]) -> Compare:
    return replace(comparison, number=with_subnumbers(comparison.number, change))


def with_terms(formula: Formula, change: Callable[[Term], Term]) -> Formula:
    """With each argument of an atom or an equation changed, and each term that is a number."""
    if isinstance(formula, Atom | Equals):
        return replace(formula, terms=tuple([change(term) for term in formula.terms]))
    if isinstance(formula, Compare):
        formula = with_numbers(
            formula, lambda n: replace(n, term=change(n.term)) if isinstance(n, ValueOf) else n
        )
    return with_children(formula, [with_terms(part, change) for part in children(formula)])


def subformulas(formula: Formula) -> Iterator[Formula]:
    """The formula and all its parts, in the order they are written."""
    stack = [formula]
    while stack:
        current = stack.pop()
        yield current
        stack.extend(reversed(children(current)))


def terms_in(formula: Formula) -> Iterator[Term]:
    """All its terms, and their parts."""
    for part in subformulas(formula):
        if isinstance(part, Atom | Equals):
            yield from subterms(part.terms)
        elif isinstance(part, Compare):
            yield from subterms(n.term for n in subnumbers(part.number) if isinstance(n, ValueOf))


def numbers_in(formula: Formula) -> Iterator[Number]:
    """All its numbers, and their parts."""
    comparisons = (part for part in subformulas(formula) if isinstance(part, Compare))
    return (number for comparison in comparisons for number in subnumbers(comparison.number))


def symbols_in(formula: Formula) -> set[str]:
    """Its predicates and functions."""
    predicates = {part.predicate for part in subformulas(formula) if isinstance(part, Atom)}
    return predicates | {t.function for t in terms_in(formula) if isinstance(t, Application)}


def variables_in(formula: Formula) -> set[str]:
    """Those that its quantifiers and its sums bind."""
    bound: set[str] = set()
    for part in subformulas(formula):
        if isinstance(part, Quantifier):
            bound.add(part.variable)
        elif isinstance(part, Compare):
            bound.update(name for total in totals_in(part.number) for name, _ in total.variables)
    return bound


def free_variables(formula: Formula) -> set[str]:
    if isinstance(formula, Atom | Equals):
        return {term.name for term in subterms(formula.terms) if isinstance(term, Variable)}
    if isinstance(formula, Compare):
        return free_in_number(formula.number)
    free: set[str] = set()
    for child in children(formula):
        free |= free_variables(child)
    if isinstance(formula, ForAll | Exists):
        free.discard(formula.variable)
    return free


def free_in_number(number: Number) -> set[str]:
    match number:
        case ValueOf(term):
            return {part.name for part in subterms([term]) if isinstance(part, Variable)}
        case Operation(_, operands):
            return set().union(*[free_in_number(operand) for operand in operands])
        case Total(variables, where, summand):
            return (free_variables(where) | free_in_number(summand)) - dict(variables).keys()
    return set()


def elements_in(formula: Formula) -> Iterator[Element]:
    return (term for term in terms_in(formula) if isinstance(term, Element))


def width(formula: Formula) -> int:
    """How many variables it takes to write the sentence, if their names are used again."""
    matrices = (matrix for _, matrix in universal_conjuncts(formula))
    return max((len(free_variables(p)) for m in matrices for p in subformulas(m)), default=0)
