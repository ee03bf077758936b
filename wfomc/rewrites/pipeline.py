"""Rewriting a problem until a back end takes it."""

from collections.abc import Callable
from functools import partial
from typing import NoReturn

from wfomc.jobs import AnyProblem, Prepared
from wfomc.logic.problem import Problem
from wfomc.options import Options
from wfomc.rewrites import (
    atom_weights,
    blocks,
    burnside,
    cases,
    components,
    functions,
    names,
    numbers,
    second_order,
)
from wfomc.rewrites.base import Prepare, Target

# Each gives None where it does not apply. The first that applies is used, and hands the problems
# that it makes back to the start of this list.
REWRITES: tuple[Callable[[Problem, Target, Prepare], Prepared | None], ...] = (
    second_order.rewrite,
    cases.rewrite,
    numbers.rewrite,
    functions.rewrite,
    components.rewrite,
    burnside.rewrite,
    blocks.rewrite,
    atom_weights.rewrite,
    names.rewrite,
)


def prepare(problem: AnyProblem, target: Target, options: Options) -> Prepared:
    """Precondition: there are no soft rules."""
    return through_rewrites(problem, target, lambda plain: target.prepare(plain, options))


def through_rewrites(
    problem: AnyProblem, target: Target, finish: Callable[[AnyProblem], Prepared]
) -> Prepared:
    """`finish` prepares each problem that the target takes as it is."""
    if isinstance(problem, Problem):
        again = partial(through_rewrites, target=target, finish=finish)
        for rewrite in REWRITES:
            if (prepared := rewrite(problem, target, again)) is not None:
                return prepared
        problem.require(target.accepts_in(problem), f"the back end '{target.name}'")
    return finish(problem)


class _ReachedError(Exception):
    pass


def rewritten(problem: AnyProblem, target: Target) -> AnyProblem:
    """The first problem that the rewrites hand to the target."""

    def stop(plain: AnyProblem) -> NoReturn:
        raise _ReachedError(plain)

    try:
        through_rewrites(problem, target, stop)
    except _ReachedError as reached:
        plain: AnyProblem = reached.args[0]
    return plain
