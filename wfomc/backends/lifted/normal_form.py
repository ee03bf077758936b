"""The normal form of a two-variable sentence (after Scott; Kůla 2024, 3.5.1).

Every inner quantifier is replaced by a fresh predicate that is defined as equivalent to it, which
keeps the count. What remains is universal and quantifier-free, beside the definitions.
"""

from typing import NamedTuple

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
from wfomc.logic.condition import Condition
from wfomc.logic.problem import CIRCULAR_PRED, INTERNAL, LEQ, Problem, distance_of


class Counter(NamedTuple):
    """head(x) holds exactly when the number of y with body(x, y) meets the condition."""

    head: str
    body: Proposition
    condition: Condition


class Census(NamedTuple):
    """The nullary head holds exactly when the size of the unary predicate meets the condition."""

    head: str
    predicate: str
    condition: Condition


class OutsideFragmentError(UnsupportedError):
    construct = ""


def _outside(construct: str, place: Place | None) -> OutsideFragmentError:
    message = f"the lifted back end cannot count {construct}; use --backend symmetric"
    error = OutsideFragmentError(message, place)
    error.construct = construct
    return error


class NormalForm:
    """Raises UnsupportedError for a problem outside the fragment."""

    def __init__(self, problem: Problem) -> None:
        self.arities = dict(problem.arities)
        # What holds for all x and y, and what is said of the nullary predicates alone.
        self.universal: list[Proposition] = []
        self.closed: list[Proposition] = []
        self.counters: list[Counter] = []
        self.censuses: list[Census] = []
        self.order = _order_predicates(problem)
        self._heads: dict[tuple[Proposition, Condition, bool], str] = {}
        if (named := logic.naming_an_element(problem.sentence)) is not None:
            raise _outside("a sentence that names an element", named.place)
        for fact in problem.evidence:
            if len(fact.elements) > 1:
                raise _outside("evidence on a predicate of two or more arguments", fact.place)
            if not fact.elements:
                self.closed.append(
                    atom(fact.predicate) if fact.value else negation(atom(fact.predicate))
                )
        true = {fact.predicate for fact in problem.evidence if fact.value}
        for predicate in problem.closed:
            arity = self.arities[predicate]
            if arity > 2:
                raise _outside(f"Closed[{predicate}], which has {arity} arguments", None)
            if predicate not in true:
                (self.universal if arity else self.closed).append(
                    negation(atom(predicate, *range(arity)))
                )
        self._require(problem.sentence, ())

    def _require(self, formula: logic.Formula, outer: tuple[logic.ForAll, ...]) -> None:
        if isinstance(formula, logic.And):
            for operand in formula.operands:
                self._require(operand, outer)
        elif isinstance(formula, logic.ForAll):
            self._require(formula.body, (*outer, formula))
        else:
            free = logic.free_variables(formula)
            used = list({q.variable: q for q in outer if q.variable in free}.values())
            if len(used) > 2:
                raise _outside(f"a third variable, such as '{used[2].variable}'", used[2].place)
            matrix = self._matrix(formula, {q.variable: i for i, q in enumerate(used)})
            (self.universal if outer else self.closed).append(matrix)

    def _matrix(self, formula: logic.Formula, elements: dict[logic.Term, int]) -> Proposition:
        match formula:
            case logic.Atom(predicate, terms):
                return atom(predicate, *(elements[term] for term in terms))
            case logic.Equals(terms):
                return atom(EQUALS, *(elements[term] for term in terms))
            case logic.Not(operand):
                return negation(self._matrix(operand, elements))
            case logic.And(operands) | logic.Or(operands):
                operator = "and" if isinstance(formula, logic.And) else "or"
                return junction(operator, [self._matrix(part, elements) for part in operands])
            case logic.Iff((left, right)):
                return equivalence(self._matrix(left, elements), self._matrix(right, elements))
        assert isinstance(formula, logic.ForAll | logic.Exists)
        free = sorted(logic.free_variables(formula))
        if len(free) > 1:
            raise _outside(f"a third variable, such as '{formula.variable}'", formula.place)
        body = self._matrix(formula.body, {v: i for i, v in enumerate([*free, formula.variable])})
        if isinstance(formula, logic.ForAll):
            head = self._define(negation(body), Condition("=", 0), bool(free))
        else:
            head = self._define(body, formula.condition, bool(free))
        return atom(head, *(elements[variable] for variable in free))

    def _define(self, body: Proposition, condition: Condition, is_open: bool) -> str:
        key = (body, condition, is_open)
        if key not in self._heads:
            self._heads[key] = head = f"{INTERNAL}head{len(self._heads)}"
            self.arities[head] = int(is_open)
            if is_open:
                self.counters.append(Counter(head, body, condition))
            else:
                self.arities[counted := f"{head}.counted"] = 1
                self.universal.append(equivalence(atom(counted, 0), body))
                self.censuses.append(Census(head, counted, condition))
        return self._heads[key]

    def reach(self, n: int) -> int:
        """The greatest distance that the sentence can tell from others, among n elements."""
        distances = (1 if p == CIRCULAR_PRED else distance_of(p) or 0 for p in self.order)
        return max((distance for distance in distances if distance < n), default=0)


def _order_predicates(problem: Problem) -> tuple[str, ...]:
    """A single Linear[R] is as good as LEQ."""
    order = problem.order_predicates or problem.linear[:1]
    for name in problem.linear:
        if name != LEQ and (problem.order_predicates or name not in order):
            uses = (f for f in logic.subformulas(problem.sentence) if isinstance(f, logic.Atom))
            place = next((use.place for use in uses if use.predicate == name), None)
            raise _outside(f"a second linear order, such as '{name}'", place)
    return order
