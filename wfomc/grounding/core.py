"""The grounder's own form of a sentence: few connectives, free negation, and numbered slots.

Every quantifier gets a slot of its own in the environment, so nothing is captured when one moves.
Named elements sit in slots too.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from wfomc.arithmetic.condition import Condition
from wfomc.logic import formula as logic
from wfomc.logic.bounds import Bound
from wfomc.logic.terms import Application, Element, Term, Variable

# Equality is looked up like a predicate whose true atoms are all known.
EQUALITY = "="
_NONE = Bound(Condition("=", 0))


@dataclass(frozen=True, slots=True)
class Lookup:
    free: frozenset[int]
    predicate: str
    slots: tuple[int, ...]


@dataclass(frozen=True, slots=True, eq=False)
class All:
    free: frozenset[int]
    parts: tuple["Signed", ...]


@dataclass(frozen=True, slots=True, eq=False)
class Xor:
    free: frozenset[int]
    parts: tuple["Signed", ...]  # two of them


@dataclass(frozen=True, slots=True, eq=False)
class Every:
    free: frozenset[int]
    slot: int
    body: "Signed"


@dataclass(frozen=True, slots=True, eq=False)
class Count:
    free: frozenset[int]
    slot: int
    body: "Signed"
    condition: Condition


Node: TypeAlias = Lookup | All | Xor | Every | Count


class Signed(NamedTuple):
    node: Node
    positive: bool = True

    def __invert__(self) -> "Signed":
        return Signed(self.node, not self.positive)


def free_in(parts: Iterable[Signed]) -> frozenset[int]:
    return frozenset().union(*(part.node.free for part in parts))


def all_of(parts: Iterable[Signed]) -> Signed:
    flat: list[Signed] = []
    for part in parts:
        flat.extend(part.node.parts if isinstance(part.node, All) and part.positive else [part])
    return flat[0] if len(flat) == 1 else Signed(All(free_in(flat), tuple(flat)))


def constant(value: bool) -> Signed:
    return Signed(All(frozenset(), ()), value)


class Quantity(NamedTuple):
    """All that the lowering has to know of a quantifier's bound, over a domain of some size."""

    condition: Condition
    verdict: bool | None  # if it is the same whichever elements satisfy the body
    holds_for_all: bool

    @classmethod
    def of(cls, domain: str, bound: Bound, sizes: Mapping[str, int]) -> "Quantity":
        condition = bound.at(sizes)
        return cls(condition, condition.verdict(sizes[domain]), condition.holds(sizes[domain]))


def range_and_bound(quantifier: logic.Quantifier) -> tuple[str, Bound]:
    """A universal quantifier bounds the number of counterexamples."""
    return quantifier.domain, _NONE if isinstance(quantifier, logic.ForAll) else quantifier.bound


class Lowering:
    """Translates formulas. They stay equivalent at all the sizes that have these quantities."""

    def __init__(self, quantities: Mapping[tuple[str, Bound], Quantity]) -> None:
        self._quantities = quantities
        # The first value of each slot: a named element, or anything for a variable.
        self.environment: list[int] = []
        self.domains: list[str] = []  # of the slots
        self._elements: dict[Element, int] = {}

    def lower(self, formula: logic.Formula, scope: dict[str, int]) -> Signed:
        match formula:
            case logic.Atom(predicate, terms):
                return self._lookup(predicate, terms, scope)
            case logic.Equals(terms):
                return self._lookup(EQUALITY, terms, scope)
            case logic.Not(operand):
                return ~self.lower(operand, scope)
            case logic.And(operands):
                return all_of([self.lower(operand, scope) for operand in operands])
            case logic.Or(operands):
                return ~all_of([~self.lower(operand, scope) for operand in operands])
            case logic.Iff(operands):
                parts = tuple([self.lower(operand, scope) for operand in operands])
                return ~Signed(Xor(free_in(parts), parts))
        slot = self._slot(0, formula.domain)
        body = self.lower(formula.body, scope | {formula.variable: slot})
        counted = ~body if isinstance(formula, logic.ForAll) else body
        return self._counted(slot, counted, self._quantities[range_and_bound(formula)])

    def _counted(self, slot: int, body: Signed, quantity: Quantity) -> Signed:
        condition, verdict, every = quantity
        if verdict is not None:
            return constant(verdict)
        if slot not in body.node.free:
            return constant(every) if condition.holds(0) == every else body if every else ~body
        free = body.node.free - {slot}
        for positive, side in ((True, condition), (False, condition.negated())):
            if side in (Condition("=", 0), Condition("<=", 0)):
                return Signed(Every(free, slot, ~body), positive)
        return Signed(Count(free, slot, body, condition))

    def _slot(self, value: int, domain: str) -> int:
        self.environment.append(value)
        self.domains.append(domain)
        return len(self.environment) - 1

    def _lookup(self, name: str, terms: tuple[Term, ...], scope: dict[str, int]) -> Signed:
        slots = []
        for term in terms:
            assert not isinstance(term, Application)
            if isinstance(term, Element) and term not in self._elements:
                self._elements[term] = self._slot(term.index, term.domain)
            slots.append(scope[term.name] if isinstance(term, Variable) else self._elements[term])
        free = frozenset(scope[term.name] for term in terms if isinstance(term, Variable))
        return Signed(Lookup(free, name, tuple(slots)))
