"""A long count in rounds. Between two, a checkpoint keeps the subtrees that are left.

In a round on a cluster, each task searches some of the subtrees for a while, and sends back what it
has not finished as smaller ones. So a large subtree is split as often as it takes.
"""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

from wfomc import notices
from wfomc.arithmetic.exact import Exact, product
from wfomc.backends.tables.kernel import WHOLE_TREE, Harvest, Kernel, Path
from wfomc.backends.tables.stages import Stages
from wfomc.backends.tables.strategies import Strategy
from wfomc.backends.tables.theory import Theory
from wfomc.budgets import SECOND, Budget
from wfomc.errors import InputError, UnsupportedError
from wfomc.jobs import Job
from wfomc.limits import Limits
from wfomc.logic.problem import Problem
from wfomc.running.checkpoints.questions import name_of
from wfomc.running.checkpoints.values import as_json, exact_from
from wfomc.running.runners import task_runner

# The first round is short and at home, so a quick count never goes to the cluster.
_FIRST_ROUND, _ROUND, _MOST_TASKS = SECOND // 2, 10 * SECOND, 256


class _Recipe(NamedTuple):
    """All that the cells of a path, and the least tables of a class, depend on."""

    has_witnesses: bool
    symbols: list[str]
    stages: Stages

    def kernel(self, problem: Problem, limits: Limits) -> Kernel:
        theory = Theory(problem, limits, self.has_witnesses)
        if list(theory.symbols) != self.symbols:
            raise InputError(
                "the checkpoint has its search with the symbols in another order; "
                "give the sentence as it was written then"
            )
        return Kernel(theory, self.stages, Budget())


def has_begun(job: Job) -> bool:
    return job.checkpoint is not None and name_of(job.problem) in job.checkpoint.searches


def count_by_subtrees(job: Job, strategy: Strategy) -> Exact:
    job.record.is_swept = True
    searches, name = job.checkpoint.searches if job.checkpoint else {}, name_of(job.problem)
    state = searches.get(name) or _first_state(job, strategy)
    recipe = _Recipe(state["witnesses"], state["symbols"], tuple(map(frozenset, state["stages"])))
    total, paths = exact_from(state["total"]), state["paths"]
    try:
        for weight, left in _rounds(job, recipe, [list(map(tuple, path)) for path in paths]):
            total = total + weight
            searches[name] = state | {"total": as_json(total), "paths": left}
            if job.checkpoint is not None and (left or paths != WHOLE_TREE):
                job.checkpoint.save()
            notices.emit(f"{len(left):,} subtrees are left")
    except UnsupportedError:  # it has guessed wrong, and another strategy must start afresh
        searches.pop(name, None)
        raise
    return product([total])


def _first_state(job: Job, strategy: Strategy) -> dict[str, Any]:
    theory, stages = strategy.for_problem(job.sentence, job.options.limits)
    return {
        "witnesses": strategy.has_witnesses,
        "symbols": list(theory.symbols),
        "stages": list(map(sorted, stages)),
        "total": as_json(0),
        "paths": WHOLE_TREE,
    }


def _rounds(job: Job, recipe: _Recipe, paths: Sequence[Path]) -> Iterator[tuple[Exact, list[Path]]]:
    """After each step: the weight that it has settled, and all the subtrees that are left."""
    problem, options, work = job.sentence, job.options, _FIRST_ROUND
    kernel = recipe.kernel(problem, options.limits)
    while paths and (options.scheduler is None or work == _FIRST_ROUND):
        weight, _, paths = kernel.search(paths, options.threads, work)
        yield weight, list(paths)
        work = _ROUND
    if not paths:
        return
    with task_runner(options, timeout=None) as runner:
        while paths:
            shares = [paths[i::_MOST_TASKS] for i in range(min(len(paths), _MOST_TASKS))]
            # While the tasks are few, they are short, so that all workers soon have one.
            work = _ROUND * len(shares) // _MOST_TASKS
            tasks = [
                partial(_search, problem, recipe, share, options.limits, work) for share in shares
            ]
            paths = []
            for done, outcome in enumerate(runner.run(tasks), 1):
                weight, _, left = outcome.only_item()
                paths = [*paths, *left]
                yield weight, [*paths, *(path for share in shares[done:] for path in share)]


def _search(
    problem: Problem, recipe: _Recipe, paths: Sequence[Path], limits: Limits, work: int
) -> Iterator[Harvest]:
    yield recipe.kernel(problem, limits).search(paths, 1, work)
