"""Choosing how to search. All strategies give the same count, but their costs differ by orders of
magnitude, and which one wins depends on the sentence.

A sentence that can be resized is tried at growing small sizes, and strategies that fall behind are
dropped. Work is counted, not timed, so the choice repeats exactly.
"""

from itertools import product
from math import log
from typing import NamedTuple

from wfomc.backends.symmetric.kernel import Kernel, Session
from wfomc.backends.symmetric.skolem import skolemised
from wfomc.grounding.ground_problem import GroundProblem
from wfomc.grounding.grounder import ground
from wfomc.grounding.orders import Pinning
from wfomc.jobs import AnyProblem
from wfomc.logic.problem import Problem
from wfomc.logic.shrinking import shrunk
from wfomc.options import Options

# A unit of work takes a few nanoseconds. Below this much, differences are noise.
_SIGNIFICANT_WORK = 300_000
# A strategy is dropped when it needs this many times the work of the best.
_TOLERANCE = 4
# The trial ends before it has cost this share of the work that the real size is expected to take.
_SHARE = 0.05
_MOST_TRIAL_WORK = 1_500_000_000


class Strategy(NamedTuple):
    skolemises: bool
    carries: bool
    branching: str


def strategies(
    problem: AnyProblem, grounded: GroundProblem, branchings: tuple[str, ...]
) -> list[Strategy]:
    can_skolemise = isinstance(problem, Problem) and skolemised(problem) is not None
    can_carry = any(constraint.is_global for constraint in grounded.constraints)
    ways = product((False, True)[: 1 + can_skolemise], (True, False)[: 1 + can_carry], branchings)
    return [Strategy(*way) for way in ways]


def grounding_for(strategy: Strategy, problem: Problem, options: Options) -> GroundProblem:
    if strategy.skolemises:
        problem = skolemised(problem) or problem
    return ground(problem, Pinning.of(options.order), options.limits)


def best_by_trial(
    problem: Problem, entrants: list[Strategy], options: Options, memory: int
) -> Strategy:
    """Precondition: the problem can shrink."""
    n = problem.size
    size, spent = max([2, *(element.index + 1 for element in problem.named)]), 0
    history: list[tuple[int, int]] = []
    while len(entrants) > 1 and (size := size + max(1, size // 4)) < n:
        works = _heat(shrunk(problem, size), entrants, options, memory, _MOST_TRIAL_WORK - spent)
        if not works:
            break
        entrants = sorted(works, key=works.__getitem__)
        spent += sum(works.values())
        history.append((size, works[entrants[0]]))
        if history[-1][1] > _SIGNIFICANT_WORK and len(history) > 1:
            next_heat = len(entrants) * _extrapolated(history, size + max(1, size // 4))
            if spent + next_heat > _SHARE * _extrapolated(history, n):
                break
    return entrants[0]


def _heat(
    problem: Problem, entrants: list[Strategy], options: Options, memory: int, budget: int
) -> dict[Strategy, int]:
    """The work of each strategy that keeps up at this size."""
    kernels: dict[tuple[bool, bool], Kernel] = {}
    works: dict[Strategy, int] = {}
    for strategy in entrants:
        if strategy[:2] not in kernels:
            grounded = grounding_for(strategy, problem, options)
            kernels[strategy[:2]] = Kernel(grounded, options, strategy.carries, Session())
        work, finish = kernels[strategy[:2]].search(
            strategy.branching, memory, max(budget, 0), afresh=True
        )
        # The same work at a significant size means the same search.
        if finish is not None and not (work > _SIGNIFICANT_WORK and work in works.values()):
            works[strategy] = work
            budget = min(budget, _TOLERANCE * max(work, _SIGNIFICANT_WORK))
    return {strategy: work for strategy, work in works.items() if work <= budget}


def _extrapolated(history: list[tuple[int, int]], size: int) -> float:
    """The work at `size`, if it goes on growing by the power of the size that it last did."""
    (small, less), (large, more) = history[-2:]
    degree = max(log(more / max(less, 1)) / log(large / small), 1)
    return float(more * (size / large) ** min(degree, 30))
