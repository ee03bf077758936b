"""Tying a literal to a condition on a counter, in unary or in binary."""

from collections.abc import Sequence

from wfomc.arithmetic.condition import Condition
from wfomc.encodings.cnf import CnfBuilder
from wfomc.grounding.ground_problem import FALSE, TRUE, Constraint


def outputs_needed(constraint: Constraint) -> int:
    """How many of "at least 1", "at least 2", ... decide the condition."""
    condition = constraint.condition
    return min(condition.bound + (condition.comparison != ">="), constraint.total)


def compare_unary(cnf: CnfBuilder, at_least: Sequence[int], constraint: Constraint) -> None:
    """`at_least[i]` says that more than i of the constraint's literals are true."""
    comparison, bound, _ = constraint.condition
    padded = [TRUE, *at_least, FALSE]
    parts = [] if comparison == "<=" else [padded[bound]]
    parts += [] if comparison == ">=" else [-padded[bound + 1]]
    cnf.tie_and(-constraint.tie if comparison == "!=" else constraint.tie, parts)


def compare_binary(cnf: CnfBuilder, bits: Sequence[int], condition: Condition, tie: int) -> None:
    """`bits` is a number, least significant first. Adds no variable."""
    for guard, side in ((-tie, condition), (tie, condition.negated())):
        comparison, bound, _ = side
        padded = [*bits, *[FALSE] * (bound.bit_length() - len(bits))]
        agrees = [bit if bound >> i & 1 else -bit for i, bit in enumerate(padded)]
        if comparison == "!=":
            cnf.add([guard, *(-literal for literal in agrees)])
        elif comparison == "=":
            for literal in agrees:
                cnf.add([guard, literal])
        else:
            # The number fails if it falls short at some bit, and no bit above makes up for it.
            wanted = int(comparison == ">=")
            for i in range(len(padded)):
                if bound >> i & 1 == wanted:
                    above = (j for j in range(i + 1, len(padded)) if bound >> j & 1 != wanted)
                    cnf.add([guard, agrees[i], *(-agrees[j] for j in above)])
