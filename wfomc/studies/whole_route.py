"""The check of `--verify` that covers the rewrites: small copies of the problem, counted twice.

A second count goes through much the same rewrites as the first, and so would repeat their faults.
Here each small copy goes the whole route, and is also evaluated plainly.
"""

import time
from collections.abc import Callable, Hashable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple, TypeAlias

from wfomc import notices
from wfomc.errors import BackendError, LimitError, UnsupportedError
from wfomc.evaluation.census import Census
from wfomc.jobs import AnyProblem, Counts
from wfomc.logic.bounds import Bound
from wfomc.logic.problem import Cardinality, Problem
from wfomc.logic.shrinking import cut_down, least_size
from wfomc.options import Options
from wfomc.running import processes
from wfomc.studies.distributions import counts_text, distribution
from wfomc.studies.splits import Split

# Counts a problem afresh.
Recount: TypeAlias = Callable[[Split, AnyProblem, Options], Counts]


class Reach(NamedTuple):
    """How far the route and the plain evaluation were seen to agree."""

    size: int
    has_models: bool  # at any size from 1 up to that


class WholeRoute:
    """For one sentence at growing sizes, which have their small copies in common."""

    def __init__(self, recount: Recount, options: Options, split: Split) -> None:
        # In a small copy a term may be negative, so the counts are compared before it is computed.
        self._recount, self._options, self._split = recount, options, split.by_its_sums()
        # By the back ends and a copy's sizes: whether it has models, or None if it is too large.
        self._outcomes: dict[object, bool | None] = {}

    def check(self, problem: Problem, used: Sequence[str], seconds: float) -> Reach | None:
        """None if no size is in reach. Raises BackendError on a difference.

        `auto` may choose otherwise at a small size, so the back ends that it `used` are asked too.
        """
        backends = tuple(dict.fromkeys([self._options.backend, *used]))
        deadline, reach = time.monotonic() + seconds, None
        for size in range(least_size(problem), problem.size + 1):
            small = cut_down(problem, size)
            if (key := (backends, *small.sizes.values())) not in self._outcomes:
                self._outcomes[key] = None
                with suppress(LimitError), notices.muted():
                    compare = partial(self._compared, small, backends)
                    left = max(deadline - time.monotonic(), 0)
                    self._outcomes[key] = processes.call(compare, left, self._options.memory_limit)
            if (has_models := self._outcomes[key]) is None:
                break
            had_models = reach is not None and reach.has_models
            reach = Reach(size, had_models or (has_models and size > 0))
        return reach

    def _compared(self, problem: Problem, backends: Sequence[str]) -> bool:
        """Whether it has models, its cardinality constraints aside."""
        with self._options.limits.room_to_recurse():
            census = Census(problem, self._split.sums)
        self._compare(problem, census, backends)
        if problem.constraints and census.rows:
            sizes, _ = census.rows[len(census.rows) // 2]
            self._compare(_with_bounds_at(problem, sizes), census, backends)
        return bool(census.rows)

    def _compare(self, problem: Problem, census: Census, backends: Sequence[str]) -> None:
        plain = distribution(
            problem,
            self._split.texts,
            lambda stand_in: census.counts(stand_in(problem)),
            self._options,
        )
        for backend in backends:
            try:
                found = self._recount(self._split, problem, replace(self._options, backend=backend))
            except UnsupportedError:
                if backend == self._options.backend:
                    raise
                continue  # `auto` used it for one part, and it does not take the whole
            if found != plain:
                raise BackendError(
                    f"the count fails a check: on a copy of size {problem.size}, {backend} "
                    f"gives {counts_text(found)}, "
                    f"but a plain evaluation gives {counts_text(plain)}"
                )


def _with_bounds_at(problem: Problem, sizes: Mapping[Hashable, int]) -> Problem:
    """With each constraint's bound at the sum that a model of these sizes has.

    A bound that was written for the real size tends to allow no small model, or all of them.
    """
    constraints = []
    for terms, (condition, _, _) in problem.constraints:
        value = sum(coefficient * sizes[name] for coefficient, name in terms)
        moved = condition._replace(bound=0).after(-value - (condition.comparison == "!="))
        constraints.append(Cardinality(terms, Bound(moved)))
    return replace(problem, constraints=tuple(constraints))
