"""The `auto` back end: it splits a sentence into independent parts, and picks a route for each."""

from collections.abc import Callable
from dataclasses import replace
from math import inf
from typing import NamedTuple

from wfomc.arithmetic.exact import Exact, product
from wfomc.backends.base import Backend, Job
from wfomc.backends.lifted.backend import lifted_counter
from wfomc.backends.lifted.normal_form import OutsideFragmentError
from wfomc.errors import LimitError
from wfomc.logic.independence import independent_parts
from wfomc.logic.problem import Problem

# The lifted tables grow with the square of the number of kinds of elements.
_FEW_KINDS, _MOST_KINDS = 24, 150
# On this few elements, a search competes with a lifted count of more than a few steps.
_FEW_ELEMENTS = 12
_FEW_STEPS, _TOO_MANY_STEPS = 20_000, 1e9
_SHORT_SEARCH = 10_000_000  # units of work: about a tenth of a second
# Each predicate is decided in every row of a table, so a long sentence is slow to tabulate.
_MOST_PREDICATES = 200
# Widths of a plan: diagrams of 2^16 nodes take no time, and 2^26 are what a few gigabytes hold.
_CHEAP, _NARROW = 16, 26
# A search copies its formula at every decision, so a huge one is first checked for low width.
_MOST_SEARCHED = 20_000
# With more parts than this, their set-up would cost more than one grounding of them all.
_MOST_PARTS = 200


class Route(NamedTuple):
    backend: str
    reason: str
    run: Callable[[], Exact]


class Auto(Backend):
    summary = "lifted where it applies and is cheaper, else symmetric or add"
    takes = "sentence"
    can_project = True
    needs_isolation = False

    def count(self, job: Job) -> Exact:
        counts = []
        for part in parts_of(job):
            route = choose_route(part)
            if route.backend not in job.record.backends:
                job.record.backends.append(route.backend)
            counts.append(route.run())
            if counts[-1] == 0:
                break
        return product(counts)


def parts_of(job: Job) -> list[Job]:
    """Jobs whose counts multiply to this one's. Two-variable parts come first: they are quick."""
    problem = job.problem
    if not isinstance(problem, Problem):
        return [job]
    if "parts" not in job.shared:
        parts = independent_parts(problem)
        job.shared["parts"] = parts if len(parts) <= _MOST_PARTS else [problem]
    jobs = [
        job.about(replace(part, domain=problem.domain), ("part", index))
        for index, part in enumerate(job.shared["parts"])
    ]
    return sorted(jobs, key=lambda part: why_not_lifted(part) is not None)


def why_not_lifted(job: Job) -> str | None:
    if "why not lifted" not in job.shared:
        try:
            lifted_counter(job)
            job.shared["why not lifted"] = None
        except OutsideFragmentError as error:
            where = f" at {error.place}" if error.place else ""
            job.shared["why not lifted"] = error.construct + where
    reason: str | None = job.shared["why not lifted"]
    return reason


def choose_route(job: Job) -> Route:
    problem = job.problem
    if not isinstance(problem, Problem):
        return _ground_route(job, "a ground file")
    if (construct := why_not_lifted(job)) is not None:
        return _ground_route(job, f"not liftable, because of {construct}")
    return _liftable_route(job, problem.size)


def _liftable_route(job: Job, n: int) -> Route:
    counter = lifted_counter(job)

    def lifted(reason: str) -> Route:
        return Route("lifted", f"two variables, {reason}", lambda: counter.count(n))

    def estimate(most_kinds: int) -> float:
        is_long = len(counter.form.arities) > _MOST_PREDICATES
        return inf if is_long else counter.steps(n, most_kinds)

    # On a few elements, a polynomial of high degree is no better than a search.
    if n <= job.shared.get("searchable up to", _FEW_ELEMENTS) and estimate(_FEW_KINDS) > _FEW_STEPS:
        if (route := _short_search(job, "liftable")) is not None:
            return route
        job.shared["searchable up to"] = n - 1
    steps = estimate(_MOST_KINDS)
    if steps < (_TOO_MANY_STEPS if n <= _FEW_ELEMENTS else inf):
        return lifted(f"so polynomial in n: at most about {steps:.1g} steps")
    try:
        job.ground  # noqa: B018
    except LimitError:
        return lifted("and too large to ground")
    return _ground_route(job, "liftable, but with too many kinds of elements")


def _short_search(job: Job, context: str) -> Route | None:
    """No estimate tells how long a search takes, but trying it for a moment does."""
    from wfomc.backends.symmetric.backend import Searches

    try:
        searches = Searches(job)
        count = searches.run(searches.entrants()[0], _SHORT_SEARCH)
    except LimitError:
        return None
    reason = f"{context}, but a short search is quicker"
    return None if count is None else Route("symmetric", reason, lambda: count)


def _ground_route(job: Job, why_ground: str) -> Route:
    from wfomc.backends.symmetric.backend import Symmetric
    from wfomc.backends.symmetric.strategy import can_resize

    def symmetric(reason: str) -> Route:
        return Route("symmetric", f"{why_ground}; {reason}", lambda: Symmetric().count(job))

    if can_resize(job.problem) and job.ground.variables < _MOST_SEARCHED:
        return symmetric("most elements are interchangeable")
    from wfomc.backends.diagrams.backend import execute, prepare

    has_coefficients = any(max(c.coefficients) > 2 for c in job.ground.constraints)
    needs_diagrams = job.is_projected or has_coefficients
    # What carried constraints add to the width is only the length of a leaf.
    prepared = prepare(job, inf if needs_diagrams else _NARROW + _CHEAP)
    if prepared is None or (prepared.plan.width > _NARROW and not needs_diagrams):
        return symmetric(f"every plan for decision diagrams is wider than {_NARROW}")
    reason = f"the {prepared.plan.method} plan has width {prepared.plan.width:.0f}"
    may_search = prepared.plan.width > _CHEAP and not needs_diagrams
    if may_search and (route := _short_search(job, f"{why_ground}; {reason}")) is not None:
        return route
    if job.is_projected or prepared.plan.width > _NARROW:
        reason += ", and diagrams suit " + ("projection" if job.is_projected else "coefficients")
    return Route("add", f"{why_ground}; {reason}", lambda: execute(prepared, job))
