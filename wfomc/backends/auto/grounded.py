"""The choice between the search and decision diagrams."""

from collections.abc import Iterable, Iterator
from math import log2

from wfomc.arithmetic.exact import Exact
from wfomc.backends.auto.choice import SHORT_SEARCH, Choice, Route, tried
from wfomc.backends.auto.reach import HOPELESS_WIDTH, check_width
from wfomc.backends.base import Backend
from wfomc.backends.registry import find_backend
from wfomc.errors import LimitError
from wfomc.forking import cached_property
from wfomc.jobs import AnyProblem, Job, Prepared, Sum, Value
from wfomc.logic.problem import Problem
from wfomc.options import Options

# Nodes of decision diagrams: the first take no time, and the second are what some gigabytes hold.
_CHEAP, _NARROW = 2.0**16, 2.0**26
# A width only bounds the size. Variables that determine each other leave diagrams far below it.
_WORTH_A_TRY, _LONGEST_TRY = 2.0**60, 300 * SHORT_SEARCH
_LAST_TRY = 10 * SHORT_SEARCH  # before a network is called too wide
# A search copies its formula at every decision, so a huge one is first checked for low width.
_MOST_SEARCHED = 20_000


class Grounded(Backend):
    """The two back ends that work on a grounding, as one."""

    name = "auto"
    gains_from_sums = True

    def prepare(self, problem: AnyProblem, options: Options) -> Prepared:
        return _SearchOrDiagrams(problem, options)


class _SearchOrDiagrams(Choice):
    def __init__(self, problem: AnyProblem, options: Options) -> None:
        self._problem, self._options = problem, options
        self._search = find_backend("symmetric").prepare(problem, options)

    @cached_property
    def _diagrams(self) -> Prepared:
        return find_backend("add").prepare(self._problem, self._options)

    def count_each(self, jobs: Iterable[Job]) -> Iterator[Value]:
        """The terms of a sum have much in common, which only the search's cache can use."""
        return self._search.count_each(jobs)

    def total(self, terms: Sum) -> Exact:
        return self._search.total(terms)

    def _route(self, job: Job) -> Route:
        search, problem = self._search, job.problem
        if job.budget is not None:
            return Route(search, "")
        if isinstance(problem, Problem) and problem.restriction:
            return Route(search, "the terms of the sum share its cache")
        is_sentence = isinstance(problem, Problem)
        if is_sentence and job.sentence.can_shrink and job.ground.variables < _MOST_SEARCHED:
            return Route(search, "most elements are interchangeable")
        has_coefficients = any(max(c.coefficients) > 2 for c in job.ground.constraints)
        if has_coefficients:
            return Route(self._diagrams, "diagrams suit coefficients")
        nodes = self._diagrams.steps(job, _WORTH_A_TRY)
        if _NARROW < nodes <= _WORTH_A_TRY and (route := self._in_turns(job)):
            return route
        if nodes > _WORTH_A_TRY and isinstance(problem, Problem) and problem.is_a_network:
            if (count := tried(search, job, _LAST_TRY)) is not None:
                return Route(search, "every plan for decision diagrams is too wide", count)
            check_width(problem, log2(self._diagrams.steps(job, 2.0**HOPELESS_WIDTH)))
        if nodes > _NARROW:
            return Route(search, "every plan for decision diagrams is too wide")
        if nodes > _CHEAP and (count := tried(search, job)) is not None:
            return Route(search, "a short search is quicker than decision diagrams", count)
        return Route(self._diagrams, "" if is_sentence else "a ground file")

    def _in_turns(self, job: Job) -> Route | None:
        """The search's cache keeps its progress from turn to turn. Diagrams start afresh."""
        work = SHORT_SEARCH
        while work <= _LONGEST_TRY:
            if (count := tried(self._search, job, work)) is not None:
                return Route(self._search, "it ended before decision diagrams did", count)
            try:
                count = tried(self._diagrams, job, work)
            except (MemoryError, LimitError):
                return None
            if count is not None:
                return Route(self._diagrams, "they ended before the search did", count)
            work *= 3
        return None
