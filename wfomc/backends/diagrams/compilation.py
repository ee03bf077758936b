"""How each constraint is compiled, and in which order of its terms (Yang and Meel 2024, 4.2).

- top-down: positive coefficients in descending order, which settles the outcome soonest.
- bottom-up: ascending coefficients with alternating signs, so that partial sums coincide.
- dynamic: one of those two, by the paper's Algorithm 7.
- auto: top-down in the diagram's own variable order. With results memoised on intervals, that
  builds no node that the diagram does not keep, so neither of the others can be faster.
"""

from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

from wfomc import _native
from wfomc.grounding.ground_problem import TRUE, Constraint


class Row(NamedTuple):
    """A constraint as it crosses into C++. Its numbers are hexadecimal."""

    literals: list[int]
    coefficients: list[str]
    low: str
    high: str
    modulus: str
    is_negated: bool
    tie: int
    is_bottom_up: bool


def constraint_row(constraint: Constraint, mode: str, placed: Mapping[int, int]) -> Row:
    """`placed` maps each literal to the one that is numbered by its level."""
    comparison, bound, modulus = constraint.condition
    low = 0 if comparison == "<=" else bound
    high = constraint.total if comparison == ">=" else bound
    terms = [(c % modulus if modulus else c, placed[literal]) for c, literal in constraint.terms()]
    terms.sort(key=lambda term: abs(term[1]))
    if mode == "dynamic":
        mode = "top-down" if _suits_top_down(constraint) else "bottom-up"
    if mode == "top-down":
        terms.sort(key=lambda term: -term[0])
    elif mode == "bottom-up":
        terms.sort(key=lambda term: term[0])
        for i in range(1, len(terms), 2) if not modulus else ():
            coefficient, literal = terms[i]
            terms[i] = -coefficient, -literal
            low, high = low - coefficient, high - coefficient
    return Row(
        [literal for _, literal in terms],
        [f"{coefficient:x}" for coefficient, _ in terms],
        f"{low:x}",
        f"{high:x}",
        f"{modulus:x}",
        comparison == "!=",
        _native.TRUE if constraint.tie == TRUE else placed[constraint.tie],
        mode == "bottom-up",
    )


def _suits_top_down(constraint: Constraint) -> bool:
    form = constraint.mirrored() if constraint.condition.comparison == "<=" else constraint
    coefficients = sorted(form.coefficients)
    count = len(coefficients)
    if form.condition.bound >= coefficients[count // 4]:
        return False
    differences = {b - a for a, b in pairwise(coefficients)}
    is_varied = len(set(coefficients)) >= 0.9 * count and len(differences) >= 0.85 * (count - 1)
    return count <= 25 or is_varied
