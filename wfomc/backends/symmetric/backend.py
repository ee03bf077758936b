"""The `symmetric` back end."""

from wfomc.arithmetic.exact import Exact
from wfomc.backends.base import Backend, Job
from wfomc.backends.symmetric.branching import is_sparse
from wfomc.backends.symmetric.kernel import Kernel, Session
from wfomc.backends.symmetric.strategy import (
    BRANCHINGS,
    Strategy,
    best_by_trial,
    can_resize,
    grounding_for,
    strategies,
)
from wfomc.grounding.ground_problem import GroundProblem
from wfomc.logic.problem import Problem

# A first attempt of about 20 ms settles most counts before any strategy is compared.
_FIRST_BUDGET = 3_000_000
_WORK_PER_CLAUSE = 2000
_BRIEF_BUDGET = 1_000_000
_SMALL_GROUNDING = 3000


class Symmetric(Backend):
    summary = "search that caches components up to renaming of the domain; any sentence"
    needs_isolation = False

    def count(self, job: Job) -> Exact:
        searches = Searches(job)
        entrants = searches.entrants()
        if job.options.scheduler is not None:
            from wfomc.backends.symmetric.cubes import count_in_cubes

            strategy = searches.best(entrants)
            return count_in_cubes(searches.grounding(strategy), strategy, job)
        # While the grounding is small, a brief try of every strategy costs less than a trial.
        is_small = len(job.ground.clauses) + job.ground.variables < _SMALL_GROUNDING
        for strategy in entrants if is_small else entrants[:1]:
            budget = searches.first_budget if strategy == entrants[0] else _BRIEF_BUDGET
            if (count := searches.run(strategy, budget)) is not None:
                return count
        if len(entrants) > 1 and not can_resize(job.problem):
            return searches.in_turns(entrants)
        count = searches.run(searches.best(entrants), None)
        assert count is not None
        return count


class Searches:
    """The searches for one job. They share a cache, also with other sizes of the sentence."""

    def __init__(self, job: Job) -> None:
        self._job = job
        self._kernels: dict[tuple[bool, bool], Kernel] = {}

    @property
    def first_budget(self) -> int:
        """Trials ground the sentence again and again, so a large one earns a longer attempt."""
        return _FIRST_BUDGET + _WORK_PER_CLAUSE * len(self._job.ground.clauses)

    def entrants(self) -> list[Strategy]:
        """The strategies worth trying, the likeliest first."""
        job = self._job
        branchings: tuple[str, ...] = BRANCHINGS
        if job.options.branching != "auto":
            branchings = (job.options.branching,)
        elif not job.ground.atoms:
            branchings = ("dissection",)
        elif not can_resize(job.problem) and is_sparse(job.ground):
            branchings = ("dissection", *BRANCHINGS)
        entrants = strategies(job.problem, job.ground, branchings)
        return sorted(entrants, key=lambda strategy: strategy != job.shared.get("strategy"))

    def best(self, entrants: list[Strategy]) -> Strategy:
        job = self._job
        if not (isinstance(job.problem, Problem) and can_resize(job.problem)):
            return entrants[0]
        with job.record.timing("trial"):
            best = best_by_trial(job.problem, entrants, job.options, job.kernel_memory)
        job.shared["strategy"] = best
        return best

    def in_turns(self, entrants: list[Strategy]) -> Exact:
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
        _, finish = self._kernel(strategy).search(
            strategy.branching, self._job.kernel_memory, budget
        )
        return None if finish is None else finish()

    def grounding(self, strategy: Strategy) -> GroundProblem:
        job = self._job
        if strategy.skolemises and isinstance(job.problem, Problem):
            return grounding_for(strategy, job.problem, job.options)
        return job.ground

    def _kernel(self, strategy: Strategy) -> Kernel:
        job = self._job
        if strategy[:2] not in self._kernels:
            if "session" not in job.shared:
                job.shared["session"] = Session()
            kernel = Kernel(
                self.grounding(strategy), job.options, strategy.carries, job.shared["session"]
            )
            self._kernels[strategy[:2]] = kernel
        return self._kernels[strategy[:2]]
