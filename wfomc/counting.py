"""Counting a problem with the chosen back end, within the limits."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from contextvars import copy_context
from dataclasses import replace
from threading import Timer
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from wfomc import notices
from wfomc.backends.registry import installed_backend
from wfomc.budgets import Budget
from wfomc.errors import InputError, UnsupportedError, WfomcWarning
from wfomc.jobs import AnyProblem, Job, Record, Value, Workshop
from wfomc.logic.problem import Problem
from wfomc.options import Options
from wfomc.rewrites.soft_rules import StandIn, with_soft_rules
from wfomc.running import processes

if TYPE_CHECKING:
    from wfomc.race.race import Races
    from wfomc.running.checkpoints.folder import Checkpoint

T = TypeVar("T")
_PATIENCE_SECONDS = 30


class Result(NamedTuple):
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
    for domain in sized.ranges:
        options.limits.check("ground_size", domain.size or 0, "a range at this size")
    # No isomorphism moves a number, so among numbers alone each model is a class.
    is_unlabelled = options.unlabelled and len(sized.ranges) < len(sized.domains)
    return replace(sized, unlabelled=True) if is_unlabelled else sized


def resized_domains(problem: Problem, options: Options) -> list[str]:
    """Those that grow along a sequence, and the ranges, whose ends say how they do."""
    numbered = [domain.name for domain in problem.domains if domain.is_numbered]
    resized = [name for name in numbered if name not in dict(options.sizes)]
    if numbered and not resized and not problem.uses_n:
        raise InputError("--size fixes every domain, so -n has none to resize")
    return resized + [domain.name for domain in problem.ranges]


class Director:
    """Counts one problem, at any number of sizes, in this process. Work is shared between them."""

    def __init__(
        self, problem: AnyProblem, options: Options, checkpoint: "Checkpoint | None" = None
    ) -> None:
        self._problem = problem
        self.checkpoint = checkpoint
        self._options = options
        self._backend = installed_backend(options.backend)
        self._races: dict[object, Races] = {}
        self._workshop = Workshop()

    def count(self, n: int | None = None) -> Result:
        problem = at_size(self._problem, n, self._options)
        record = Record()
        if isinstance(problem, Problem):
            notices.log(f"counting at n = {problem.n}")
        with record.timing("total"):
            (value,) = with_soft_rules(
                problem,
                lambda stand_in: [self.run(stand_in(problem), record, stand_in)],
                self._options,
            )
        return Result(value, record)

    def run(
        self,
        problem: AnyProblem,
        record: Record,
        stand_in: StandIn,
        key: object = None,
    ) -> Value:
        """For a problem that `stand_in` has made. Those with equal keys differ in size only."""
        from wfomc.race.parts import races_of  # `ground` and `models` start sooner without it

        options, key = self._options, (key, stand_in)
        if isinstance(problem, Problem) and problem.named:
            # A named number has another position where its range starts elsewhere.
            key = key, *(domain.first for domain in problem.ranges)
        job = Job(problem, options, record, self._workshop, stand_in.bits, self.checkpoint)
        if job.is_projected and not self._backend.can_project:
            raise UnsupportedError(
                f"the back end '{options.backend}' cannot count projected; use --backend add"
            )
        try:
            with options.limits.room_to_recurse(), _warning_unless_swept(job):
                if (count := _from_checkpoint(job)) is not None:
                    return count
                if key not in self._races:
                    self._races[key] = races_of(problem, options)
                return self._races[key].count(job, Budget())
        except MemoryError:
            raise processes.out_of_memory(options.memory_limit) from None


def _from_checkpoint(job: Job) -> Value | None:
    """A sweep that was begun is brought to its end, whichever route would be chosen today."""
    if job.checkpoint is None or not (job.checkpoint.sweeps or job.checkpoint.counts):
        return None
    from wfomc.backends.sweep.finishing import resumed

    return resumed(job, job.goal)


@contextmanager
def _warning_unless_swept(job: Job) -> Iterator[None]:
    """Which back end counts is known only on the way, and a quick count needs no warning."""
    if not job.is_long:
        yield
        return

    def warn() -> None:
        if not job.record.is_swept:
            message = "this count runs here in one piece: it is neither saved midway nor spread"
            notices.emit(WfomcWarning(message))

    timer = Timer(_PATIENCE_SECONDS, copy_context().run, [warn])
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
        timer.join()


@contextmanager
def directing(
    problem: AnyProblem, options: Options, is_a_sequence: bool = False, by: tuple[str, ...] = ()
) -> Iterator[Director]:
    """A director with the checkpoint that the options ask for.

    For a sequence, the sizes that `n` changes are not part of what that belongs to.
    """
    if options.checkpoint is None:
        yield Director(problem, options)
        return
    from wfomc.running.checkpoints.folder import opened
    from wfomc.running.checkpoints.questions import Question

    posed = at_size(problem, None, options)
    growing = None
    if isinstance(posed, Problem) and is_a_sequence:
        growing = tuple(resized_domains(posed, options))
    approximate = None if installed_backend(options.backend).is_exact else options.backend
    question = Question(posed, growing, by, options.digits, options.decimal, approximate)
    with ExitStack() as stack:
        with options.limits.room_to_recurse():
            checkpoint = stack.enter_context(opened(options.checkpoint, question))
        yield Director(problem, options, checkpoint)
        checkpoint.save()


def within_limits(produce: Callable[[], Iterable[T]], options: Options) -> Iterator[T]:
    """What `produce` yields: from a child process, wherever something calls for one."""
    needs_child = (
        options.timeout is not None
        or options.memory is not None
        or options.checkpoint is not None
        or options.verify
        or processes.is_watched()
        or installed_backend(options.backend).needs_isolation
    )
    if processes.is_supervised() or not needs_child:
        return iter(produce())
    return processes.stream(produce, options.timeout, options.memory_limit)
