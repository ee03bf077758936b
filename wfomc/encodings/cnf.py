"""Formulas in conjunctive normal form, and the gates that encodings build them from."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import product

from wfomc.grounding.clauses import Clause
from wfomc.grounding.ground_problem import FALSE, TRUE, GroundProblem, clause_of
from wfomc.limits import Limits


@dataclass(frozen=True)
class Cnf(GroundProblem):
    """A ground problem without linear constraints.

    Its last `defined` variables are functions of the others, so a counter's plain count is right.
    A back end may read `variables`, `clauses`, `shown` and `weights_of(variable)`.
    """


class CnfBuilder:
    """Every gate is defined in both directions. TRUE and FALSE may stand for literals."""

    def __init__(self, variables: int, limits: Limits, given: Sequence[Clause] = ()) -> None:
        self.variables = variables
        # The clauses that the formula has already, and those that are added to them.
        self.given = given
        self.clauses: list[Clause] = []
        self._limits = limits
        self._room = limits.ground_size

    def new_variable(self) -> int:
        self.variables += 1
        return self.variables

    def add(self, literals: Iterable[int]) -> None:
        if (clause := clause_of(literals)) is not None:
            self.clauses.append(clause)
            self._room -= len(clause)
            if self._room < 0:
                self.reserve(0)

    def reserve(self, literals: float) -> None:
        """Raises LimitError now if that many more literals will not fit."""
        needed = self._limits.ground_size - self._room + literals
        self._limits.check("ground_size", needed, "this encoding")

    def tie_or(self, tie: int, literals: Sequence[int]) -> None:
        self.add([-tie, *literals])
        for literal in literals:
            self.add([tie, -literal])

    def tie_and(self, tie: int, literals: Sequence[int]) -> None:
        self.tie_or(-tie, [-literal for literal in literals])

    def tie_xor(self, tie: int, literals: Sequence[int]) -> None:
        """For a few literals only: it takes a clause for each of their assignments."""
        for signs in product((1, -1), repeat=len(literals)):
            falsified = [-sign * literal for sign, literal in zip(signs, literals, strict=True)]
            self.add([*falsified, tie if signs.count(1) % 2 else -tie])

    def either(self, *literals: int) -> int:
        clause = clause_of(literals)
        if clause is None or len(clause) < 2:
            return TRUE if clause is None else clause[0] if clause else FALSE
        self.tie_or(output := self.new_variable(), clause)
        return output

    def both(self, *literals: int) -> int:
        return -self.either(*(-literal for literal in literals))

    def choice(self, selector: int, if_true: int, if_false: int) -> int:
        if if_true == if_false:
            return if_true
        if TRUE in (abs(if_true), abs(if_false)):
            if abs(if_true) != TRUE:
                selector, if_true, if_false = -selector, if_false, if_true
            return (
                self.either(selector, if_false)
                if if_true == TRUE
                else self.both(-selector, if_false)
            )
        output = self.new_variable()
        for guard, value in ((-selector, if_true), (selector, if_false)):
            self.add([guard, -value, output])
            self.add([guard, value, -output])
        return output

    def adder(self, *literals: int) -> tuple[int, int]:
        """The sum and the carry of up to three bits."""
        bits = [literal for literal in literals if literal != FALSE]
        if len(bits) < 2:
            return (bits[0] if bits else FALSE), FALSE
        self.tie_xor(total := self.new_variable(), bits)
        if len(bits) == 2:
            return total, self.both(*bits)
        carry = self.new_variable()
        for a, b in zip(bits, [*bits[1:], bits[0]], strict=True):
            self.add([-a, -b, carry])
            self.add([a, b, -carry])
        return total, carry
