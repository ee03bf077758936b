"""The searches for one count: a first attempt, then the best strategy, or all of them in turns."""

from dataclasses import dataclass, field
from functools import partial

from wfomc.arithmetic.exact import Exact
from wfomc.backends.symmetric.branching import branchings, is_sparse
from wfomc.backends.symmetric.forecast import Forecast, SmallerSizes
from wfomc.backends.symmetric.kernel import Kernel, Session
from wfomc.backends.symmetric.pool import check_cache, watched
from wfomc.backends.symmetric.strategy import (
    Strategy,
    best_by_trial,
    grounding_for,
    strategies,
)
from wfomc.grounding.ground_problem import GroundProblem
from wfomc.jobs import Budget, Job, OverBudgetError
from wfomc.logic.problem import Problem

# A first attempt of about 20 ms settles most counts before any strategy is compared.
_FIRST_BUDGET = 3_000_000
_WORK_PER_CLAUSE = 2000
_BRIEF_BUDGET = 1_000_000
_SMALL_GROUNDING = 3000


@dataclass
class Shared:
    """What the sizes of one sentence have in common."""

    session: Session = field(default_factory=Session)
    strategy: Strategy | None = None  # the winner of the latest trial


class Searches:
    def __init__(self, job: Job, shared: Shared, keep_free: bool = False) -> None:
        """`keep_free` is for kernels that quotients will be taken of."""
        self.winner: Strategy | None = None  # the one that gave the count
        self._keep_free = keep_free
        self._is_tried = False
        self.job = job
        self._shared = shared
        self._kernels: dict[tuple[bool, bool], Kernel] = {}
        self._can_shrink = isinstance(job.problem, Problem) and job.problem.can_shrink

    def count(self) -> Exact:
        count = self.attempt()
        return self.to_the_end() if count is None else count

    def attempt(self) -> Exact | None:
        ground, entrants = self.job.ground, self.entrants()
        # While the grounding is small, a brief try of every strategy costs less than a trial.
        is_small = len(ground.clauses) + ground.variables < _SMALL_GROUNDING
        for strategy in entrants if is_small else entrants[:1]:
            budget = self.first_budget if strategy == entrants[0] else _BRIEF_BUDGET
            if (count := self.run(strategy, budget)) is not None:
                return count
        return None

    def to_the_end(self) -> Exact:
        if len(entrants := self.entrants()) > 1 and not self._can_shrink:
            return self._in_turns(entrants)
        strategy = self.likeliest()
        kernel, memory = self.kernel(strategy), self._shared.session.memory
        forecast, before = Forecast(SmallerSizes(self.job, strategy).expected_work), memory.work

        def watch() -> None:
            forecast.report(
                f"{(memory.work - before) / 1e6:,.0f} million steps", memory.work - before
            )
            check_cache(kernel, kernel.rule(strategy.branching))

        search = partial(kernel.search, strategy.branching, self.job.kernel_memory)
        _, finish = watched(search, memory, watch)
        assert finish is not None
        self.job.record.add_sizes(work=memory.work - before)
        self.winner = strategy
        return finish()

    def within(self, budget: Budget) -> Exact:
        """By the likeliest strategy."""
        strategy = self.entrants()[0]
        work, finish = self.kernel(strategy).search(
            strategy.branching, self.job.kernel_memory, budget.work
        )
        if finish is None:
            raise OverBudgetError
        budget.work = max(0, budget.work - work)
        self.winner = strategy
        return finish()

    @property
    def first_budget(self) -> int:
        """Trials ground the sentence again and again, so a large one earns a longer attempt."""
        return _FIRST_BUDGET + _WORK_PER_CLAUSE * len(self.job.ground.clauses)

    def entrants(self) -> list[Strategy]:
        """The strategies worth trying, the likeliest first."""
        job = self.job
        names: tuple[str, ...]
        if job.options.branching != "auto":
            names = (job.options.branching,)
        elif not job.ground.atoms:
            names = ("conflicts",) if job.ground.clauses else ("dissection",)
        elif self._can_shrink:
            names = branchings(job.sentence)
        elif is_sparse(job.ground):
            names = ("conflicts", "dissection", *branchings(job.sentence))
        else:
            names = (*branchings(job.sentence), "conflicts")
        entrants = strategies(job.problem, job.ground, names)
        return sorted(entrants, key=lambda strategy: strategy != self._shared.strategy)

    def likeliest(self) -> Strategy:
        """By a trial, where the problem can shrink."""
        job = self.job
        if self._can_shrink and not self._is_tried:
            with job.record.timing("trial"):
                best = best_by_trial(job.sentence, self.entrants(), job.options, job.kernel_memory)
            self._shared.strategy, self._is_tried = best, True
        return self.entrants()[0]

    def _in_turns(self, entrants: list[Strategy]) -> Exact:
        """Gives each strategy a growing budget until one ends. The cache keeps their progress."""
        budget = self.first_budget
        while True:
            budget *= 4
            for strategy in entrants:
                # The likeliest gets as much as all the others together.
                share = budget * (len(entrants) - 1 if strategy == entrants[0] else 1)
                if (count := self.run(strategy, share)) is not None:
                    return count

    def run(self, strategy: Strategy, budget: int | None) -> Exact | None:
        _, finish = self.kernel(strategy).search(strategy.branching, self.job.kernel_memory, budget)
        if finish is None:
            return None
        self.winner = strategy
        return finish()

    def grounding(self, strategy: Strategy) -> GroundProblem:
        job = self.job
        return (
            grounding_for(strategy, job.sentence, job.options)
            if strategy.skolemises
            else job.ground
        )

    def kernel(self, strategy: Strategy) -> Kernel:
        if strategy[:2] not in self._kernels:
            self._kernels[strategy[:2]] = Kernel(
                self.grounding(strategy),
                self.job.options,
                strategy.carries,
                self._shared.session,
                self._keep_free,
            )
        return self._kernels[strategy[:2]]
