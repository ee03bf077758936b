"""The choice between listing tables and counting a grounding, for functions and witnesses.

Listing pays for each class of models, and grounding for each variable of the sentence. Neither cost
can be told in advance, so they are compared at the largest size that is listed in a moment.
"""

from wfomc.backends.auto.choice import Choice, Route, tried
from wfomc.backends.auto.grounded import Grounded
from wfomc.backends.registry import find_backend
from wfomc.errors import LimitError, UnsupportedError
from wfomc.jobs import Job, Prepared, Value
from wfomc.logic.formula import universal_conjuncts
from wfomc.logic.functional import asks_for_a_witness, functional_relations
from wfomc.logic.problem import Problem
from wfomc.logic.shrinking import shrunk, smaller_sizes
from wfomc.options import Options
from wfomc.rewrites.pipeline import prepare

# What the grounder makes in about the time of a short search.
_FEW_LITERALS = 20_000


def listed_or_grounded(problem: Problem, options: Options) -> Prepared:
    grounded = prepare(problem, Grounded(), options)
    has_witnesses = any(asks_for_a_witness(m) for _, m in universal_conjuncts(problem.sentence))
    if not (problem.functions or has_witnesses or functional_relations(problem.sentence)):
        return grounded
    try:
        return _ListedOrGrounded(prepare(problem, find_backend("tables"), options), grounded)
    except UnsupportedError:
        return grounded


class _ListedOrGrounded(Choice):
    def __init__(self, listed: Prepared, grounded: Prepared) -> None:
        self._listed = Route(listed, "it has few enough classes of models to list")
        self._grounded = Route(grounded, "")
        self._quick: Problem | None = None  # the largest that was listed in a moment
        self._winner: Route | None = None

    def count(self, job: Job) -> Value:
        try:
            return super().count(job)
        except (UnsupportedError, LimitError) as error:
            # Each has its own limits on size. Time and memory are limited from outside.
            if self._winner is None or job.budget is not None:
                raise
            other = self._grounded if self._winner is self._listed else self._listed
            try:
                return other.prepared.count(job)
            except UnsupportedError:
                raise error from None

    def _route(self, job: Job) -> Route:
        problem = job.sentence
        if job.budget is not None:
            return self._grounded
        if self._winner is None:
            sizes = (s for s in smaller_sizes(problem) if not self._quick or s > self._quick.size)
            for size in sizes:
                if _in_a_moment(self._listed, Job(shrunk(problem, size), job.options)) is None:
                    break
                self._quick = shrunk(problem, size)
            else:
                if (count := _in_a_moment(self._listed, job)) is not None:
                    self._quick = problem
                    return self._listed._replace(found=count)
            self._winner = self._grounded if self._keeps_up(job.options) else self._listed
        return self._winner

    def _keeps_up(self, options: Options) -> bool:
        """Whether a grounding does. As a rule its cost grows slower, so it need not be ahead."""
        if self._quick is None:
            return True
        job = Job(self._quick, options.grounding_at_most(_FEW_LITERALS))
        return _in_a_moment(self._grounded, job) is not None


def _in_a_moment(route: Route, job: Job) -> Value | None:
    try:
        return tried(route.prepared, job)
    except (UnsupportedError, LimitError):
        return None
