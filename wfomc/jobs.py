"""One count, and the objects that are prepared to answer such counts."""

import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import tee
from math import inf
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from wfomc import machine, notices
from wfomc.arithmetic.decimals import Rounded
from wfomc.arithmetic.exact import Exact, Rational, product
from wfomc.forking import cached_property
from wfomc.grounding.ground_problem import GroundProblem
from wfomc.logic.problem import Problem
from wfomc.options import Options

if TYPE_CHECKING:
    from wfomc.encodings.cnf import Cnf
    from wfomc.running.checkpoints.folder import Checkpoint

AnyProblem: TypeAlias = Problem | GroundProblem
Value: TypeAlias = Exact | Rounded
# What `explain` prints: labels, each with its text.
Explanation: TypeAlias = Iterator[tuple[str, str]]


@dataclass
class Record:
    """What happened during a count, for `--json`."""

    backends: list[str] = field(default_factory=list)
    encoding: str | None = None
    sizes: dict[str, int] = field(default_factory=dict)
    seconds: dict[str, float] = field(default_factory=dict)
    # The checks that `--verify` made, each with what it covered.
    checks: dict[str, str] = field(default_factory=dict)
    is_swept: bool = False

    @contextmanager
    def timing(self, stage: str) -> Iterator[None]:
        start = time.perf_counter()
        yield
        self.seconds[stage] = self.seconds.get(stage, 0) + time.perf_counter() - start

    def add_sizes(self, **sizes: int) -> None:
        for name, size in sizes.items():
            self.sizes[name] = self.sizes.get(name, 0) + size

    def add_backend(self, name: str) -> None:
        if name not in self.backends:
            self.backends.append(name)


class OverBudgetError(Exception):
    """A count that was only to be tried has used up its budget."""


@dataclass
class Budget:
    """The work that a try may still do, over all its searches. A unit takes about 10 ns."""

    work: int


class MemoryGauge:
    @cached_property
    def before_kernels(self) -> int:
        """What Python held when the first kernel was about to run."""
        return machine.resident_bytes() - machine.ration.inherited


@dataclass
class Job:
    """One count. The pipeline Problem -> GroundProblem -> Cnf runs here, on demand."""

    problem: AnyProblem
    options: Options
    record: Record = field(default_factory=Record)
    gauge: MemoryGauge = field(default_factory=MemoryGauge)
    budget: Budget | None = None
    # Where this is set, an `Enclosure` with so many right bits will do for the count.
    accuracy: int | None = None
    checkpoint: "Checkpoint | None" = None
    # The problem that this one was rewritten from, if the two have the same count.
    original: AnyProblem | None = None

    @property
    def goal(self) -> AnyProblem:
        """A checkpoint keeps the work under this problem, so that no rewrite bears on its name."""
        return self.original or self.problem

    @property
    def is_long(self) -> bool:
        """Whether the user has asked for what only a long count needs."""
        return self.checkpoint is not None or self.options.scheduler is not None

    @property
    def sentence(self) -> Problem:
        """The problem, for a caller that knows it is no ground file."""
        assert isinstance(self.problem, Problem)
        return self.problem

    def about(self, problem: AnyProblem) -> "Job":
        """A job for a term of a sum, which has to be exact."""
        is_same = problem is self.problem and self.accuracy is None
        return self if is_same else replace(self, problem=problem, accuracy=None, original=None)

    def for_rewritten(self, problem: Problem) -> "Job":
        """A job for a factor of this one's count, at this one's sizes and under its restriction."""
        own = self.sentence
        problem = replace(problem.over(own.domains), restriction=own.restriction)
        return replace(self, problem=problem, original=None)

    def for_equivalent(self, problem: Problem) -> "Job":
        """The same for a problem that has this one's count."""
        return replace(self.for_rewritten(problem), original=self.goal)

    @cached_property
    def ground(self) -> GroundProblem:
        from wfomc.grounding.grounder import ground
        from wfomc.grounding.orders import Pinning

        result = self.problem
        if isinstance(result, Problem):
            with self.record.timing("ground"):
                result = ground(result, Pinning.of(self.options.order), self.options.limits)
        self.record.add_sizes(
            variables=result.variables,
            clauses=len(result.clauses),
            constraints=len(result.constraints),
        )
        return result if self.accuracy is None else replace(result, accuracy=self.accuracy)

    @cached_property
    def cnf(self) -> "Cnf":
        from wfomc.encodings.encoder import chosen_encoding, encode

        ground = self.ground
        self.record.encoding = chosen_encoding(ground, self.options)
        with self.record.timing("encode"):
            cnf = encode(ground, self.options)
        self.record.add_sizes(cnf_variables=cnf.variables, cnf_clauses=len(cnf.clauses))
        return cnf

    @property
    def is_projected(self) -> bool:
        return isinstance(self.problem, GroundProblem) and self.problem.shown is not None

    @property
    def kernel_memory(self) -> int:
        """What a kernel may take: the limit, less a margin and what Python holds."""
        return max(0, int(0.8 * (self.options.memory_limit - self.gauge.before_kernels)))


class Sum(NamedTuple):
    """Counts of problems that differ in their restrictions only, each with a coefficient.

    Added up, and divided by the divisor, they are the count of the whole.
    """

    whole: Job
    each: Callable[[], Iterable[tuple[Job, Rational]]]
    number: int
    what: str  # the terms are called
    divisor: int = 1


class Prepared(ABC):
    """Made once for a sentence, and asked at each size. It keeps what the sizes have in common.

    The problem of each job is the one that it was prepared for, over other domains and under
    another restriction of the same kind.
    """

    @abstractmethod
    def count(self, job: Job) -> Value:
        """Raises UnsupportedError, saying why, for a problem that it cannot count."""

    def count_each(self, jobs: Iterable[Job]) -> Iterator[Value]:
        """The counts, in order. It may work on several at once."""
        return map(self.count, jobs)

    def total(self, terms: Sum) -> Exact:
        pairs, again = tee(terms.each())
        total: Exact = 0
        notices.progress_of(0, terms.number, terms.what)
        counts = self.count_each(job for job, _ in again)
        for done, ((_, coefficient), count) in enumerate(zip(pairs, counts, strict=True), 1):
            assert not isinstance(count, Rounded)
            total = total + product([count, coefficient])
            notices.progress_of(done, terms.number, terms.what)
        return product([total, Fraction(1, terms.divisor)])

    def steps(self, job: Job, most: float) -> float:
        """About how many steps the count takes. Infinite if unknown, or if far above `most`."""
        return inf

    @abstractmethod
    def explain(self, job: Job) -> Explanation:
        """How it would count."""
