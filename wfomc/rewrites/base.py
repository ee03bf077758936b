"""What rewrites share, and what they know of the back end that they work for."""

from collections.abc import Callable, Iterable, Iterator
from typing import ClassVar, Protocol, TypeAlias

from wfomc.arithmetic.decimals import Rounded
from wfomc.arithmetic.exact import Exact, Rational
from wfomc.budgets import Budget
from wfomc.jobs import AnyProblem, Explanation, Job, Outlook, Prepared, Sum, Value
from wfomc.logic.features import Feature
from wfomc.logic.problem import Problem
from wfomc.options import Options

# Prepares a problem that a rewrite has made, with whatever further rewrites it needs.
Prepare: TypeAlias = Callable[[AnyProblem], Prepared]
# What a term of a sum costs before any back end sees it.
WORK_PER_TERM = 3000


class Target(Protocol):
    """`Backend` explains these."""

    name: str
    takes: ClassVar[str]
    can_project: ClassVar[bool]
    is_exact: ClassVar[bool]
    gains_from_sums: ClassVar[bool]
    lifts_axioms: ClassVar[bool]

    def accepts_in(self, problem: Problem) -> Feature: ...

    def prepare(self, problem: AnyProblem, options: Options) -> Prepared: ...


def exact(value: Value) -> Exact:
    """For a rewrite that works for exact back ends only."""
    assert not isinstance(value, Rounded)
    return value


class Equivalent(Prepared):
    """Counts another problem, which has the same count at every size."""

    def __init__(self, problem: Problem, prepare: Prepare) -> None:
        self._problem = problem
        self._inner = prepare(problem)

    def count(self, job: Job, budget: Budget) -> Value:
        return self._inner.count(job.for_equivalent(self._problem), budget)

    def count_each(self, jobs: Iterable[Job], budget: Budget) -> Iterator[Value]:
        return self._inner.count_each((job.for_equivalent(self._problem) for job in jobs), budget)

    def total(self, terms: Sum, budget: Budget) -> Exact:
        def each() -> Iterator[tuple[Job, Rational]]:
            return ((job.for_equivalent(self._problem), share) for job, share in terms.each())

        return self._inner.total(terms._replace(each=each), budget)

    def outlook(self, job: Job, budget: Budget) -> Outlook:
        return self._inner.outlook(job.for_equivalent(self._problem), budget)

    def explain(self, job: Job) -> Explanation:
        return self._inner.explain(job.for_equivalent(self._problem))
