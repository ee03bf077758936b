"""The totalizer (Bailleux and Boufkhad 2003): unary counters merged along a balanced tree.

Counters stop at the bound. Arc-consistent.
"""

from collections.abc import Sequence

from wfomc.encodings.cnf import CnfBuilder
from wfomc.encodings.comparators import compare_unary, outputs_needed
from wfomc.grounding.ground_problem import FALSE, TRUE, Constraint


def encode_totalizer(cnf: CnfBuilder, constraint: Constraint) -> None:
    outputs = outputs_needed(constraint)
    cnf.reserve(3 * outputs * len(constraint.literals))
    compare_unary(cnf, _count(cnf, constraint.literals, outputs), constraint)


def merge_directly(
    cnf: CnfBuilder, left: Sequence[int], right: Sequence[int], size: int
) -> list[int]:
    """The first `size` outputs of the sum of two unary numbers."""
    outputs = [cnf.new_variable() for _ in range(min(size, len(left) + len(right)))]
    a, b = [TRUE, *left, FALSE], [TRUE, *right, FALSE]
    for i in range(len(left) + 1):
        for j in range(min(len(right), len(outputs) - i) + 1):
            if i + j > 0:
                cnf.add([-a[i], -b[j], outputs[i + j - 1]])
            if i + j < len(outputs):
                cnf.add([a[i + 1], b[j + 1], -outputs[i + j]])
    return outputs


def _count(cnf: CnfBuilder, literals: Sequence[int], size: int) -> Sequence[int]:
    if len(literals) == 1:
        return literals
    half = len(literals) // 2
    left, right = _count(cnf, literals[:half], size), _count(cnf, literals[half:], size)
    return merge_directly(cnf, left, right, size)
