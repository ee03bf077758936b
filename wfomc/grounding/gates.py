"""Tseytin variables, each defined in both directions by one tied constraint.

A definition is a function of the atoms, so it keeps the count. Equal ground subformulas share one.
"""

from collections.abc import Iterable

from wfomc.arithmetic.condition import Condition
from wfomc.grounding.ground_problem import FALSE, TRUE, Clause, Constraint, GroundAtom, clause_of


class Gates:
    """Collects the clauses and constraints of a grounding, and its new variables."""

    def __init__(self, atoms: list[GroundAtom]) -> None:
        self.atoms = atoms
        self.clauses: dict[Clause, None] = {}
        self.constraints: dict[Constraint, None] = {}
        self.synonyms: list[tuple[int, GroundAtom]] = []
        self._defined: dict[Constraint, int] = {}

    def add_clause(self, literals: Iterable[int]) -> None:
        if (clause := clause_of(literals)) is not None:
            self.clauses[clause] = None

    def add(self, constraint: Constraint) -> None:
        """Adds a constraint, as clauses where it comes down to at most a few."""
        if (verdict := constraint.verdict) is not None:
            self.add_clause([constraint.tie if verdict else -constraint.tie])
        elif (value := _as_literal(constraint)) is not None:
            self.add_clause([-constraint.tie, value])
            self.add_clause([constraint.tie, -value])
        elif constraint.tie == TRUE and (shape := constraint.as_disjunction()) is not None:
            tie, literals = shape
            for clause in [literals] if tie == TRUE else [(-literal,) for literal in literals]:
                self.add_clause(clause)
        else:
            self.constraints[constraint] = None

    def define(self, constraint: Constraint, name: GroundAtom) -> int:
        """A literal that is true exactly when the asserted constraint holds."""
        if (verdict := constraint.verdict) is not None:
            return TRUE if verdict else FALSE
        if (literal := _as_literal(constraint)) is not None:
            return literal
        if constraint in self._defined:
            self.synonyms.append((self._defined[constraint], name))
        else:
            self.atoms.append(name)
            self._defined[constraint] = len(self.atoms)
            self.constraints[constraint._replace(tie=len(self.atoms))] = None
        return self._defined[constraint]


def conjunction(literals: Iterable[int], tie: int = TRUE) -> Constraint:
    distinct = set(literals)
    return counted(distinct, Condition(">=", len(distinct)), tie)


def counted(literals: Iterable[int], condition: Condition, tie: int = TRUE) -> Constraint:
    return Constraint.linear([(1, literal) for literal in literals], condition, tie)


def _as_literal(constraint: Constraint) -> int | None:
    """Precondition: there is no verdict."""
    if len(constraint.literals) != 1:
        return None
    literal = constraint.literals[0]
    return -literal if constraint.condition.holds(0) else literal
