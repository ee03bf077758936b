"""What a back end is, and what it is given."""

import time
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, ClassVar, TypeAlias

from wfomc import machine
from wfomc.arithmetic.decimals import Rounded
from wfomc.arithmetic.exact import Exact
from wfomc.forking import cached_property
from wfomc.grounding.ground_problem import GroundProblem
from wfomc.logic.problem import Problem
from wfomc.options import Options

if TYPE_CHECKING:
    from wfomc.encodings.cnf import Cnf

AnyProblem: TypeAlias = Problem | GroundProblem
Value: TypeAlias = Exact | Rounded


@dataclass
class Record:
    """What happened during a count, for `--json`."""

    backends: list[str] = field(default_factory=list)
    encoding: str | None = None
    sizes: dict[str, int] = field(default_factory=dict)
    seconds: dict[str, float] = field(default_factory=dict)

    @contextmanager
    def timing(self, stage: str) -> Iterator[None]:
        start = time.perf_counter()
        yield
        self.seconds[stage] = self.seconds.get(stage, 0) + time.perf_counter() - start

    def add_sizes(self, **sizes: int) -> None:
        for name, size in sizes.items():
            self.sizes[name] = self.sizes.get(name, 0) + size


@dataclass
class Job:
    """One count. The pipeline text -> Problem -> GroundProblem -> Cnf runs here, on demand."""

    problem: AnyProblem
    options: Options
    record: Record = field(default_factory=Record)
    # Kept between the sizes of one sentence, under keys of each back end's choosing.
    shared: dict[Any, Any] = field(default_factory=dict)

    def about(self, problem: AnyProblem, key: object) -> "Job":
        """A job for a problem derived from this one, with its own share of what is kept."""
        return replace(self, problem=problem, shared=self.shared.setdefault(key, {}))

    @cached_property
    def ground(self) -> GroundProblem:
        from wfomc.grounding.grounder import ground

        result = self.problem
        if isinstance(result, Problem):
            with self.record.timing("ground"):
                result = ground(result, self.options.order == "semi", self.options.limits)
        self.record.add_sizes(
            variables=result.variables,
            clauses=len(result.clauses),
            constraints=len(result.constraints),
        )
        return result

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
        """What a kernel may take: the limit, less a margin and what Python holds now."""
        held = machine.resident_bytes() - machine.ration.inherited
        held = self.shared.setdefault("memory before any kernel", held)
        return max(0, int(0.8 * (self.options.memory_limit - held)))


class Backend(ABC):
    """A way of counting. Outside packages subclass `CnfBackend`."""

    summary: ClassVar[str] = ""
    # The form that it counts: "sentence", "ground" or "cnf".
    takes: ClassVar[str] = "ground"
    can_project: ClassVar[bool] = False
    is_exact: ClassVar[bool] = True
    # Whether it must run in a child process, since it may crash, print or ignore Ctrl-C.
    needs_isolation: ClassVar[bool] = True

    def missing(self) -> str | None:
        """How to install it, or None if it is installed."""
        return None

    @abstractmethod
    def count(self, job: Job) -> Value:
        """Raises UnsupportedError, saying why, for a problem that it cannot count."""
