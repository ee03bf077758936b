"""The normal form of a two-variable sentence (after Scott; Kůla 2024, 3.5.1).

Every inner quantifier is replaced by a fresh predicate that is defined as equivalent to it, which
keeps the count. What remains is universal and quantifier-free, beside the definitions. With several
domains, it speaks of all elements, and guards say which domain a part is about.
"""

from typing import NamedTuple

from wfomc.arithmetic.condition import Condition
from wfomc.backends.lifted.propositions import (
    EQUALS,
    Proposition,
    atom,
    equivalence,
    junction,
    negation,
)
from wfomc.errors import Place, UnsupportedError
from wfomc.logic import formula as logic
from wfomc.logic.axioms import GraphAxiom, Shape
from wfomc.logic.bounds import Bound
from wfomc.logic.features import Feature
from wfomc.logic.problem import Problem
from wfomc.logic.terms import Term, Variable
from wfomc.naming import INTERNAL, is_made_from
from wfomc.rewrites.names import STAND_IN

_NONE = Bound(Condition("=", 0))


class OpenCount(NamedTuple):
    """For x in the domain, head(x) holds exactly when the y with body(x, y) meet the bound."""

    head: str
    domain: str
    body: Proposition
    bound: Bound


class ClosedCount(NamedTuple):
    """The nullary head holds exactly when the size of the unary predicate meets the bound."""

    head: str
    predicate: str
    bound: Bound


class _Slot(NamedTuple):
    """What a variable stands for: the first or the second element, of this domain."""

    element: int
    domain: str


def outside(cause: str, place: Place | None) -> UnsupportedError:
    message = f"the lifted back end cannot count {cause}; use --backend symmetric"
    return UnsupportedError.because_of(cause, message, place)


def _third(quantifier: logic.Quantifier) -> UnsupportedError:
    name = quantifier.variable
    made = "a named element" if is_made_from(STAND_IN, name) else "the value of the function"
    example = made if name.startswith(INTERNAL) else f"'{name}'"
    return outside(f"a third variable, such as {example}", quantifier.place)


def _liftable_axioms(problem: Problem) -> list[GraphAxiom]:
    """One axiom, or several about the components of one graph."""
    axioms = problem.graph_axioms
    for axiom in axioms:
        name = f"{axiom.keyword}[{axiom.predicate}]"
        is_layered = axiom.shape in (Shape.ACYCLIC, Shape.ALTERNATING)
        if problem.orders:
            raise outside(f"{name} beside a linear order", axiom.place)
        if axiom.predicate != axioms[0].predicate or (
            axioms[1:] and (is_layered or axiom.shape is Shape.STRONG)
        ):
            raise outside(f"{name} beside another axiom", axiom.place)
        if Feature.A_PERMUTATION in problem.features and not is_layered:
            raise outside(f"{name} up to isomorphism in such a sentence", axiom.place)
    return axioms


class NormalForm:
    """Raises UnsupportedError for a problem outside the fragment."""

    def __init__(self, problem: Problem) -> None:
        self.signature = dict(problem.signature)
        self._supply = supply = problem.name_supply()
        # For each domain, the unary predicate that is true of its elements.
        self.guards = {domain.name: supply.fresh(f"in {domain.name}") for domain in problem.domains}
        # What holds for all x and y, and what is said of the nullary predicates alone.
        self.universal: list[Proposition] = []
        self.closed: list[Proposition] = []
        self.counters: list[OpenCount] = []
        self.closed_counts: list[ClosedCount] = []
        self._heads: dict[object, str] = {}
        for second in problem.orders[1:]:
            raise outside(f"a second linear order, such as '{second.predicates[0]}'", second.place)
        self.order = dict(problem.orders[0].roles) if problem.orders else {}
        self.ordered_domain = problem.orders[0].domain if problem.orders else None
        self._read_evidence(problem)
        self.axioms = _liftable_axioms(problem)
        for outer, formula in logic.universal_conjuncts(problem.without(self.axioms).sentence):
            self._require(formula, outer)

    def _read_evidence(self, problem: Problem) -> None:
        """What it says of nullary predicates. The rest is among the `weights`."""
        facts = [(fact.predicate, fact.value) for fact in problem.evidence if not fact.elements]
        facts += [
            (p, False) for p in problem.closed if not self.signature[p] and (p, True) not in facts
        ]
        self.closed += [atom(name) if value else negation(atom(name)) for name, value in facts]

    def _assert(self, proposition: Proposition, slots: list[_Slot]) -> None:
        guarded = junction("or", [*(negation(self._guard(slot)) for slot in slots), proposition])
        (self.universal if slots else self.closed).append(guarded)

    def _guard(self, slot: _Slot) -> Proposition:
        return atom(self.guards[slot.domain], slot.element) if len(self.guards) > 1 else True

    def _require(self, formula: logic.Formula, outer: tuple[logic.ForAll, ...]) -> None:
        free = logic.free_variables(formula)
        used = list({q.variable: q for q in outer if q.variable in free}.values())
        if len(used) > 2:
            raise _third(used[2])
        slots = {q.variable: _Slot(i, q.domain) for i, q in enumerate(used or outer[:1])}
        # An unused quantifier makes the formula true if its domain is empty.
        idle = sorted({q.domain for q in outer} - {slot.domain for slot in slots.values()})
        empty = [atom(self._define(True, _NONE, None, domain)) for domain in idle]
        self._assert(junction("or", [*empty, self._matrix(formula, slots)]), list(slots.values()))

    def _matrix(self, formula: logic.Formula, slots: dict[str, _Slot]) -> Proposition:
        def element(term: Term) -> int:
            assert isinstance(term, Variable)
            return slots[term.name].element

        match formula:
            case logic.Atom(predicate, terms):
                return atom(predicate, *map(element, terms))
            case logic.Equals(terms):
                return atom(EQUALS, *map(element, terms))
            case logic.Not(operand):
                return negation(self._matrix(operand, slots))
            case logic.And(operands) | logic.Or(operands):
                operator = "and" if isinstance(formula, logic.And) else "or"
                return junction(operator, [self._matrix(part, slots) for part in operands])
            case logic.Iff((left, right)):
                return equivalence(self._matrix(left, slots), self._matrix(right, slots))
        assert isinstance(formula, logic.Quantifier)
        free = sorted(logic.free_variables(formula))
        if len(free) > 1:
            raise _third(formula)
        owner = slots[free[0]].domain if free else None
        inner = {name: slots[name]._replace(element=0) for name in free}
        body = self._matrix(
            formula.body, inner | {formula.variable: _Slot(len(free), formula.domain)}
        )
        if isinstance(formula, logic.ForAll):
            head = self._define(negation(body), _NONE, owner, formula.domain)
        else:
            head = self._define(body, formula.bound, owner, formula.domain)
        return atom(head, *(slots[name].element for name in free))

    def _define(self, body: Proposition, bound: Bound, owner: str | None, domain: str) -> str:
        """A head for a count over the domain. `owner` is the domain of its free variable."""
        key = (body, bound, owner, domain)
        if key not in self._heads:
            self._heads[key] = head = self._supply.numbered("head")
            self.signature[head] = () if owner is None else (owner,)
            if owner is None:
                self.signature[counted := self._supply.numbered("counted")] = (domain,)
                self._assert(equivalence(atom(counted, 0), body), [_Slot(0, domain)])
                self.closed_counts.append(ClosedCount(head, counted, bound))
            else:
                guards = [self._guard(_Slot(0, owner)), self._guard(_Slot(1, domain))]
                self.counters.append(
                    OpenCount(head, owner, junction("and", [*guards, body]), bound)
                )
        return self._heads[key]

    @property
    def is_circular(self) -> bool:
        return any(role.wraps for role in self.order.values())

    def reach(self, n: int) -> int:
        """The greatest distance that the sentence can tell from others, among n elements."""
        distances = (role.distance or 0 for role in self.order.values())
        return max((distance for distance in distances if distance < n), default=0)
