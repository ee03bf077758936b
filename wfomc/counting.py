"""Counting a problem with the chosen back end, within the limits."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple, TypeVar

from wfomc.backends.registry import installed_backend
from wfomc.errors import InputError, UnsupportedError
from wfomc.jobs import AnyProblem, Budget, Job, MemoryGauge, Prepared, Record, Value
from wfomc.logic.problem import Problem
from wfomc.options import Options
from wfomc.rewrites.pipeline import prepare
from wfomc.rewrites.soft_rules import StandIn, with_soft_rules
from wfomc.running import processes

T = TypeVar("T")


class Result(NamedTuple):
    n: int | None
    value: Value
    record: Record


def at_size(problem: AnyProblem, n: int | None, options: Options) -> AnyProblem:
    """The problem as `n` and the options pose it."""
    if isinstance(problem, Problem):
        return sentence_at_size(problem, n, options)
    if options.unlabelled:
        raise UnsupportedError("a .cnf or .opb file has no elements to rename; drop --unlabelled")
    if n is not None or options.sizes:
        flag = "--size" if n is None else "-n"
        raise InputError(f"a .cnf or .opb file has no domain to resize; drop {flag}")
    return problem


def sentence_at_size(problem: Problem, n: int | None, options: Options) -> Problem:
    sized = problem.at_size(n, dict(options.sizes))
    return replace(sized, unlabelled=True) if options.unlabelled else sized


class Director:
    """Counts one problem, at any number of sizes, in this process. Work is shared between them."""

    def __init__(self, problem: AnyProblem, options: Options) -> None:
        self._problem = problem
        self._options = options
        self._backend = installed_backend(options.backend)
        self._prepared: dict[object, Prepared] = {}
        self._gauge = MemoryGauge()

    def count(self, n: int | None = None) -> Result:
        problem = at_size(self._problem, n, self._options)
        record = Record()
        with record.timing("total"):
            (value,) = with_soft_rules(
                problem,
                lambda stand_in: [self.run(stand_in(problem), record, stand_in)],
                self._options,
            )
        return Result(problem.size if isinstance(problem, Problem) else None, value, record)

    def run(
        self,
        problem: AnyProblem,
        record: Record,
        stand_in: StandIn,
        key: object = None,
        budget: Budget | None = None,
    ) -> Value:
        """For a problem that `stand_in` has made. Those with equal keys differ in size only."""
        options, key = self._options, (key, stand_in)
        job = Job(problem, options, record, self._gauge, budget, stand_in.bits)
        if job.is_projected and not self._backend.can_project:
            raise UnsupportedError(
                f"the back end '{options.backend}' cannot count projected; use --backend add"
            )
        try:
            with options.limits.room_to_recurse():
                if key not in self._prepared:
                    self._prepared[key] = prepare(problem, self._backend, options)
                return self._prepared[key].count(job)
        except MemoryError:
            raise processes.out_of_memory(options.memory_limit) from None


def within_limits(produce: Callable[[], Iterable[T]], options: Options) -> Iterator[T]:
    """What `produce` yields: from a child process, wherever something calls for one."""
    needs_child = (
        options.timeout is not None
        or options.memory is not None
        or processes.is_watched()
        or installed_backend(options.backend).needs_isolation
    )
    if processes.is_supervised() or not needs_child:
        return iter(produce())
    return processes.stream(produce, options.timeout, options.memory_limit)
