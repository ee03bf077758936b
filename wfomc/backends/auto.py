"""The `auto` back end: it splits a sentence into independent parts, and picks a route for each.

It knows the other back ends only by what they refuse, and by their estimates.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from math import inf
from typing import NamedTuple

from wfomc.backends.base import Backend
from wfomc.backends.registry import find_backend
from wfomc.errors import LimitError, UnsupportedError
from wfomc.forking import cached_property
from wfomc.jobs import AnyProblem, Budget, Explanation, Job, OverBudgetError, Prepared, Value
from wfomc.logic.axioms import BLOCK_SHAPES
from wfomc.logic.features import Feature
from wfomc.logic.problem import Problem
from wfomc.options import Options
from wfomc.rewrites.independent_parts import Product, independent_parts
from wfomc.rewrites.pipeline import prepare

# On this few elements, a search competes with a lifted count of more than a few steps.
_FEW_ELEMENTS = 12
_FEW_STEPS, _TOO_MANY_STEPS = 20_000, 1e9
_SHORT_SEARCH = 10_000_000  # units of work: about a tenth of a second
# Nodes of decision diagrams: the first take no time, and the second are what some gigabytes hold.
_CHEAP, _NARROW = 2.0**16, 2.0**26
# A width only bounds the size. Variables that determine each other leave diagrams far below it.
_WORTH_A_TRY, _LONGEST_TRY = 2.0**60, 300 * _SHORT_SEARCH
# A search copies its formula at every decision, so a huge one is first checked for low width.
_MOST_SEARCHED = 20_000
# With more parts than this, their set-up would cost more than one grounding of them all.
_MOST_PARTS = 200


class Auto(Backend):
    summary = "lifted where it applies and is cheaper, else symmetric or add"
    takes = "sentence"
    accepts = ~Feature.SOFT_RULES  # each route has its own rewrites
    can_project = True
    needs_isolation = False

    def prepare(self, problem: AnyProblem, options: Options) -> Prepared:
        if not isinstance(problem, Problem):
            return _Grounded().prepare(problem, options)
        parts = independent_parts(problem)
        if not 1 < len(parts) <= _MOST_PARTS:
            return _LiftedOrGrounded(problem, options)
        routes = [(part, _LiftedOrGrounded(part, options)) for part in parts]
        # Two-variable parts come first: they are quick, and may have the count 0.
        routes.sort(key=lambda route: route[1].lifted is None)
        return Product(routes)


class _Route(NamedTuple):
    prepared: Prepared
    reason: str
    found: Value | None = None  # the count, if choosing the route has found it


class _Choice(Prepared):
    def _route(self, job: Job) -> _Route:
        raise NotImplementedError

    def count(self, job: Job) -> Value:
        prepared, _, count = self._route(job)
        return prepared.count(job) if count is None else count

    def explain(self, job: Job) -> Explanation:
        prepared, reason, count = self._route(job)
        lines = list(prepared.explain(job if count is None else replace(job, budget=Budget(0))))
        yield from (line for line in lines if line[0] != "why")
        yield "why", "; ".join(filter(None, [reason, *(t for label, t in lines if label == "why")]))


def _tried(prepared: Prepared, job: Job, work: int = _SHORT_SEARCH) -> Value | None:
    """No estimate tells how long a count takes, but trying it for a moment does."""
    job.budget = Budget(work)
    try:
        return prepared.count(job)
    except OverBudgetError:
        return None
    finally:
        job.budget = None


class _LiftedOrGrounded(_Choice):
    def __init__(self, problem: Problem, options: Options) -> None:
        self._problem, self._options = problem, options
        self._searchable = _FEW_ELEMENTS
        self.lifted: Prepared | None = None
        try:
            self.lifted = prepare(problem, find_backend("lifted"), options)
        except UnsupportedError as error:
            self._obstacle = error.cause + (f" at {error.place}" if error.place else "")

    @cached_property
    def _grounded(self) -> Prepared:
        return prepare(self._problem, _Grounded(), self._options)

    def _route(self, job: Job) -> _Route:
        lifted, n = self.lifted, job.sentence.size
        if lifted is None:
            return _Route(self._grounded, f"not liftable, because of {self._obstacle}")
        # On a few elements, a polynomial of high degree is no better than a search.
        is_worth_a_try = n <= self._searchable and lifted.steps(job, _FEW_STEPS) > _FEW_STEPS
        if not is_worth_a_try and (route := self._lifted_route(lifted, job)):
            return route
        try:
            count = _tried(self._grounded, job)
        except LimitError:
            return _Route(lifted, "two variables, and too large to ground")
        if count is not None:
            return _Route(self._grounded, "liftable, but a short search is quicker", count)
        self._searchable = min(self._searchable, n - 1)
        reason = "liftable, but with too many kinds of elements"
        return self._lifted_route(lifted, job) or _Route(self._grounded, reason)

    def _lifted_route(self, lifted: Prepared, job: Job) -> _Route | None:
        steps = lifted.steps(job, inf)
        if steps < (_TOO_MANY_STEPS if job.sentence.size <= _FEW_ELEMENTS else inf):
            return _Route(lifted, f"two variables, so polynomial in n: about {steps:.1g} steps")
        return None


class _Grounded(Backend):
    """The two back ends that work on a grounding, as one."""

    name = "auto"
    gains_from_sums = True

    def prepare(self, problem: AnyProblem, options: Options) -> Prepared:
        return _SearchOrDiagrams(problem, options)


class _SearchOrDiagrams(_Choice):
    def __init__(self, problem: AnyProblem, options: Options) -> None:
        self._problem, self._options = problem, options
        self._search = find_backend("symmetric").prepare(problem, options)

    @cached_property
    def _diagrams(self) -> Prepared:
        return find_backend("add").prepare(self._problem, self._options)

    def count_each(self, jobs: Iterable[Job]) -> Iterator[Value]:
        """The terms of a sum have much in common, which only the search's cache can use."""
        return self._search.count_each(jobs)

    def _route(self, job: Job) -> _Route:
        search, problem = self._search, job.problem
        if job.budget is not None:
            return _Route(search, "")
        if isinstance(problem, Problem) and _is_a_term(problem):
            return _Route(search, "the terms of the sum share its cache")
        is_sentence = isinstance(problem, Problem)
        if is_sentence and job.sentence.can_shrink and job.ground.variables < _MOST_SEARCHED:
            return _Route(search, "most elements are interchangeable")
        has_coefficients = any(max(c.coefficients) > 2 for c in job.ground.constraints)
        if job.is_projected or has_coefficients:
            what = "projection" if job.is_projected else "coefficients"
            return _Route(self._diagrams, f"diagrams suit {what}")
        nodes = self._diagrams.steps(job, _WORTH_A_TRY)
        if _NARROW < nodes <= _WORTH_A_TRY and (route := self._in_turns(job)):
            return route
        if nodes > _NARROW:
            return _Route(search, "every plan for decision diagrams is too wide")
        if nodes > _CHEAP and (count := _tried(search, job)) is not None:
            return _Route(search, "a short search is quicker than decision diagrams", count)
        return _Route(self._diagrams, "" if is_sentence else "a ground file")

    def _in_turns(self, job: Job) -> _Route | None:
        """The search's cache keeps its progress from turn to turn. Diagrams start afresh."""
        work = _SHORT_SEARCH
        while work <= _LONGEST_TRY:
            if (count := _tried(self._search, job, work)) is not None:
                return _Route(self._search, "it ended before decision diagrams did", count)
            try:
                count = _tried(self._diagrams, job, work)
            except (MemoryError, LimitError):
                return None
            if count is not None:
                return _Route(self._diagrams, "they ended before the search did", count)
            work *= 3
        return None


def _is_a_term(problem: Problem) -> bool:
    has_blocks = any(axiom.shape in BLOCK_SHAPES for axiom in problem.graph_axioms)
    return has_blocks or Feature.A_PERMUTATION in problem.features
