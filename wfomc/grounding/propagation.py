"""Unit propagation and probing over clauses and linear constraints."""

from collections import defaultdict
from collections.abc import Sequence

from wfomc.grounding.ground_problem import FALSE, TRUE, Clause, Constraint


class Propagator:
    def __init__(self, clauses: Sequence[Clause], constraints: Sequence[Constraint]) -> None:
        self.trail: list[int] = []
        self.work = 0
        self._true = {TRUE}
        self._clauses = clauses
        self._constraints = constraints
        self._not_false = [len(clause) for clause in clauses]
        self._reached = [0] * len(constraints)
        self._open = [constraint.total for constraint in constraints]
        self._largest = [max(constraint.coefficients, default=0) for constraint in constraints]
        # By the literal that becomes true: the clauses it shortens, and (constraint, gain, spent).
        self._shortens: dict[int, list[int]] = defaultdict(list)
        self._moves: dict[int, list[tuple[int, int, int]]] = defaultdict(list)
        for index, clause in enumerate(clauses):
            for literal in clause:
                self._shortens[-literal].append(index)
        for index, constraint in enumerate(constraints):
            for coefficient, literal in (*constraint.terms(), (0, constraint.tie)):
                self._moves[literal].append((index, coefficient, coefficient))
                self._moves[-literal].append((index, 0, coefficient))

    def start(self) -> bool:
        """Propagates what the formula forces by itself. False on a conflict."""
        units = (clause[0] if clause else FALSE for clause in self._clauses if len(clause) < 2)
        return (
            all(map(self._require, units))
            and all(map(self._enforce, range(len(self._constraints))))
            and self._propagate(0)
        )

    def probe(self, variables: Sequence[int], budget: int) -> bool:
        """Also sets what follows from both values of a variable, or from its only possible one.

        That is Yang and Meel's assumption probing, with failed literals. False on a conflict.
        """
        for variable in variables:
            if self.work > budget:
                break
            if variable in self._true or -variable in self._true:
                continue
            outcomes = [o for o in map(self._consequences, (variable, -variable)) if o is not None]
            head = len(self.trail)
            if not outcomes:
                return False
            for literal in sorted(set.intersection(*outcomes)):
                self._require(literal)
            if not self._propagate(head):
                return False
        return True

    def _consequences(self, literal: int) -> set[int] | None:
        head = len(self.trail)
        self._require(literal)
        consequences = set(self.trail[head:]) if self._propagate(head) else None
        while len(self.trail) > head:
            self._true.remove(undone := self.trail.pop())
            self._update(undone, -1)
        return consequences

    def _update(self, literal: int, step: int) -> None:
        shortened = self._shortens.get(literal, ())
        for index in shortened:
            self._not_false[index] -= step
        for index, gain, spent in self._moves.get(literal, ()):
            self._reached[index] += step * gain
            self._open[index] -= step * spent
        self.work += 1 + len(shortened)

    def _require(self, literal: int) -> bool:
        if literal not in self._true and -literal not in self._true:
            self._true.add(literal)
            self.trail.append(literal)
            self._update(literal, 1)
        return literal in self._true

    def _propagate(self, head: int) -> bool:
        enforced = set()  # or a long clause would be read once for each of its false literals
        while head < len(self.trail):
            literal = self.trail[head]
            head += 1
            for index in self._shortens.get(literal, ()):
                if self._not_false[index] < 2 and index not in enforced:
                    enforced.add(index)
                    left = (other for other in self._clauses[index] if -other not in self._true)
                    if not self._require(next(left, FALSE)):
                        return False
            if not all(self._enforce(index) for index, _, _ in self._moves.get(literal, ())):
                return False
        return True

    def _enforce(self, index: int) -> bool:
        self.work += 5
        constraint, open_ = self._constraints[index], self._open[index]
        condition = constraint.condition.after(self._reached[index])
        if (verdict := condition.verdict(open_)) is not None:
            return self._require(constraint.tie if verdict else -constraint.tie)
        if -constraint.tie in self._true:
            condition = condition.negated()
        elif constraint.tie not in self._true:
            return True
        if condition.modulus or condition.comparison == "!=":
            return True
        room = open_ if condition.comparison == ">=" else condition.bound
        spare = open_ if condition.comparison == "<=" else open_ - condition.bound
        if self._largest[index] > min(room, spare):
            self.work += len(constraint.literals)
            for coefficient, literal in constraint.terms():
                if coefficient > min(room, spare):
                    # A literal that is set already is not part of what is open.
                    self._require(-literal if coefficient > room else literal)
        return True
