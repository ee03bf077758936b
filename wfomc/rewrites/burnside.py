"""Counting up to isomorphism, by Burnside's lemma.

The weight of the classes is the mean, over all renamings, of the weight of the models that a
renaming fixes. Renamings with the same cycle type fix equally much, so one stands for them all. A
linear order is fixed by no renaming but the identity, so its domain needs no sum. Nor does a range,
since no renaming moves a number.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product as each_choice
from math import factorial, prod

from wfomc.arithmetic.exact import Exact, common_denominator
from wfomc.arithmetic.partitions import number_of_partitions, partitions, permutations_of_type
from wfomc.budgets import Budget
from wfomc.errors import BackendError, UnsupportedError
from wfomc.jobs import Explanation, Job, Outlook, Prepared, Sum
from wfomc.logic.features import UP_TO_ISOMORPHISM
from wfomc.logic.problem import Problem
from wfomc.logic.restrictions import FixedBy
from wfomc.rewrites.base import WORK_PER_TERM, Prepare, Target

# A cycle type for each domain that is renamed.
_Types = Sequence[tuple[int, ...]]


def rewrite(problem: Problem, target: Target, prepare: Prepare) -> Prepared | None:
    if not problem.unlabelled or problem.features & UP_TO_ISOMORPHISM in target.accepts_in(problem):
        return None
    check_exact(target)
    return _Burnside(problem, prepare)


def check_exact(target: Target) -> None:
    if not target.is_exact:
        raise UnsupportedError(
            f"--unlabelled needs an exact back end, which '{target.name}' is not"
        )


def check_whole(count: Exact, problem: Problem) -> Exact:
    """Under whole weights, the classes must add up to a whole number. Few faults survive that."""
    if common_denominator(*problem.all_weights()) == 1 and common_denominator(count) != 1:
        raise BackendError("the sum over cycle types is not a whole number, so a count is wrong")
    return count


class _Burnside(Prepared):
    def __init__(self, problem: Problem, prepare: Prepare) -> None:
        ordered = {order.domain for order in problem.orders}
        self._renamed = [domain.name for domain in problem.domains if domain.name not in ordered]
        self._labelled = replace(problem, unlabelled=False)
        self._inner = prepare(self._fixed_by(problem, [()] * len(self._renamed)))

    def count(self, job: Job, budget: Budget) -> Exact:
        def each() -> Iterator[tuple[Job, int]]:
            for types in self._types(job.sentence):
                yield self._job(job, types), prod(map(permutations_of_type, types))

        number = self._number_of_types(job)
        budget.announce(WORK_PER_TERM * number)
        every = prod(factorial(size) for size in _movable_sizes(job.sentence).values())
        mean = self._inner.total(Sum(job, each, number, "cycle types", every), budget)
        job.record.add_sizes(cycle_types=number)
        return check_whole(mean, job.sentence)

    def outlook(self, job: Job, budget: Budget) -> Outlook:
        self._number_of_types(job)
        return self._inner.outlook(self._identity(job), budget)

    def explain(self, job: Job) -> Explanation:
        if self._renamed:
            yield "route", f"Burnside's sum over {self._number_of_types(job):,} cycle types"
        else:
            yield "route", "the labelled count over the number of renamings, as an order is rigid"
        yield from self._inner.explain(self._identity(job))

    def _number_of_types(self, job: Job) -> int:
        limits, sizes = job.options.limits, _movable_sizes(job.sentence)
        number = prod(number_of_partitions(sizes[d], limits.cycle_types) for d in self._renamed)
        limits.check("cycle_types", number, "this size")
        return number

    def _types(self, problem: Problem) -> Iterator[_Types]:
        """The identity comes first."""
        sizes = _movable_sizes(problem)
        return each_choice(*(partitions(sizes[name]) for name in self._renamed))

    def _identity(self, job: Job) -> Job:
        sizes = _movable_sizes(job.sentence)
        return self._job(job, [(1,) * sizes[name] for name in self._renamed])

    def _job(self, job: Job, types: _Types) -> Job:
        return job.about(self._fixed_by(job.sentence, types))

    def _fixed_by(self, problem: Problem, types: _Types) -> Problem:
        """The labelled problem at this one's sizes, under a renaming of these cycle types."""
        cycles = tuple(
            (name, (1,) * len(problem.unnamed(name)) if problem.domain(name).ends else lengths)
            for name, lengths in zip(self._renamed, types, strict=True)
        )
        return self._labelled.over(problem.domains).restricted(FixedBy(cycles) if cycles else None)


def _movable_sizes(problem: Problem) -> dict[str, int]:
    return {
        name: 0
        if problem.domain(name).ends
        else size - sum(e.domain == name for e in problem.named)
        for name, size in problem.sizes.items()
    }
