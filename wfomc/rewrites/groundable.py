"""The rewrites that a problem needs before it can be grounded as it is."""

from dataclasses import replace
from typing import TypeVar

from wfomc.jobs import AnyProblem
from wfomc.logic.data import with_data_as_evidence
from wfomc.logic.problem import Problem
from wfomc.rewrites import functions, numbers

_Problem = TypeVar("_Problem", Problem, AnyProblem)


def groundable(problem: _Problem) -> _Problem:
    """One problem with the same labelled models that the grounder takes. Soft rules are left out.

    They forbid nothing. A caller that needs their weights hardens them first. Second-order
    quantifiers stay, for a `Sieve` to take out.
    """
    if not isinstance(problem, Problem):
        return problem
    labelled = replace(problem, unlabelled=False, soft=())
    return functions.as_relations(numbers.with_linear_numbers(with_data_as_evidence(labelled)))
