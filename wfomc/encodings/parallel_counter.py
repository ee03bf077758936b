"""The parallel counter (Sinz 2005; Kůla 2024, 3.4): a tree of adders, then a comparator.

It also takes coefficients of any size, which makes it every encoding's fallback for those.
"""

from collections.abc import Sequence
from itertools import zip_longest

from wfomc.encodings.cnf import CnfBuilder
from wfomc.encodings.comparators import compare_binary
from wfomc.grounding.ground_problem import FALSE, Constraint


def encode_parallel_counter(cnf: CnfBuilder, constraint: Constraint) -> None:
    bits = _sum(cnf, list(constraint.terms()))
    compare_binary(cnf, bits, constraint.condition, constraint.tie)


def add_binary(cnf: CnfBuilder, left: Sequence[int], right: Sequence[int], carry: int) -> list[int]:
    """A ripple-carry adder. Bits are least significant first."""
    bits = []
    for a, b in zip_longest(left, right, fillvalue=FALSE):
        bit, carry = cnf.adder(a, b, carry)
        bits.append(bit)
    return bits if carry == FALSE else [*bits, carry]


def _sum(cnf: CnfBuilder, terms: list[tuple[int, int]]) -> list[int]:
    if len(terms) == 1:
        coefficient, literal = terms[0]
        return [literal if coefficient >> i & 1 else FALSE for i in range(coefficient.bit_length())]
    # One literal rides on the adder's carry-in.
    carry = terms.pop()[1] if len(terms) > 2 and terms[-1][0] == 1 else FALSE
    half = len(terms) // 2
    return add_binary(cnf, _sum(cnf, terms[:half]), _sum(cnf, terms[half:]), carry)
