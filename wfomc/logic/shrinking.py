"""Smaller copies of a problem, on which ways of counting can be compared cheaply."""

from dataclasses import replace

from wfomc.logic.problem import Cardinality, Problem
from wfomc.logic.signature import Domain


def smaller_sizes(problem: Problem) -> range:
    """None where the problem cannot shrink."""
    least = max([3, *(element.index + 1 for element in problem.named)])
    return range(least, problem.size if problem.can_shrink else 0)


def shrunk(problem: Problem, size: int) -> Problem:
    """With `size` elements in the largest domain, and the other sizes and bounds in proportion."""

    def scaled(number: int) -> int:
        return -(-number * size // problem.size)

    constraints = []
    for terms, bound in problem.constraints:
        condition = bound.condition._replace(bound=scaled(bound.condition.bound))
        constraints.append(Cardinality(terms, bound._replace(condition=condition)))
    needed = {element.domain: element.index + 1 for element in problem.named}
    return replace(problem, constraints=tuple(constraints)).over(
        Domain(name, max(scaled(old), needed.get(name, 0))) for name, old in problem.sizes.items()
    )
