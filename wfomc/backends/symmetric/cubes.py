"""Splitting one count into cubes for a cluster. Isomorphic cubes are counted once."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from wfomc.arithmetic.exact import Exact, product
from wfomc.backends.symmetric.kernel import Kernel, Session
from wfomc.backends.symmetric.searches import Searches, Shared
from wfomc.backends.symmetric.strategy import Strategy
from wfomc.backends.weighing import constant_factor
from wfomc.grounding.ground_problem import GroundProblem
from wfomc.jobs import Job
from wfomc.options import Options
from wfomc.running.runners import task_runner

# Cubes do not share a cache, so there are only as many as keep the workers evenly busy.
_CUBES_PER_WORKER = 4
_MOST_SPLITS_PER_CUBE = 20


class Cube(NamedTuple):
    coefficient: Exact
    rest: GroundProblem
    decision: int  # 0 if no search is needed


def split(ground: GroundProblem, branching: str, wanted: int, options: Options) -> list[Cube]:
    """About `wanted` cubes. The count is the sum of their counts, each times its coefficient."""
    session = Session()
    cubes: dict[object, Cube] = {}

    def add(coefficient: Exact, problem: GroundProblem) -> None:
        kernel = Kernel(problem, options, False, session)
        coefficient = product([coefficient, constant_factor(kernel.ground, options.limits)])
        key, decision = kernel.inspect(branching)
        if key in cubes:
            coefficient = coefficient + cubes[key].coefficient
        cubes[key] = Cube(coefficient, replace(kernel.ground, factors=(), orders=1), decision)
        if coefficient == 0:
            del cubes[key]

    add(1, ground)
    for _ in range(_MOST_SPLITS_PER_CUBE * wanted):
        open_keys = [key for key, cube in cubes.items() if cube.decision]
        if not open_keys or len(open_keys) >= wanted:
            break
        coefficient, rest, decision = cubes.pop(
            max(open_keys, key=lambda k: cubes[k].rest.variables)
        )
        for literal in (decision, -decision):
            add(coefficient, replace(rest, clauses=[*rest.clauses, (literal,)]))
    return sorted(cubes.values(), key=lambda cube: -cube.rest.variables)


def count_in_cubes(ground: GroundProblem, strategy: Strategy, job: Job) -> Exact:
    options = replace(job.options, branching=strategy.branching)
    if not strategy.carries:
        ground = replace(
            ground, constraints=[c._replace(is_global=False) for c in ground.constraints]
        )
    total: Exact = 0
    with task_runner(options, timeout=None) as runner:
        # Splits do not remember the element that they were finishing, so they take a fixed order.
        order = "predicates" if strategy.branching == "fewest" else strategy.branching
        cubes = split(ground, order, _CUBES_PER_WORKER * runner.workers, options)
        job.record.add_sizes(cubes=len(cubes))
        tasks = (partial(_count_cube, cube.rest, runner.task_options) for cube in cubes)
        for cube, outcome in zip(cubes, runner.run(tasks), strict=True):
            total = total + product([cube.coefficient, outcome.only_item()])
    return product([total])


def _count_cube(rest: GroundProblem, options: Options) -> Iterator[object]:
    yield Searches(Job(rest, options), Shared()).count()
