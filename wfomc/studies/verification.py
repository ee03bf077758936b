"""`--verify`: confirming a count by a second route, by congruences, and by a plain evaluation.

A permutation of prime order p moves the models in cycles of p, but for those that it fixes. So the
count is congruent modulo p to that of the fixed models, which have another and smaller formula.
"""

import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from wfomc import notices
from wfomc.arithmetic.decimals import Rounded
from wfomc.arithmetic.exact import Exact, common_denominator, terms_of
from wfomc.errors import BackendError, LimitError, UnsupportedError, WfomcWarning
from wfomc.jobs import AnyProblem, Counts, Record
from wfomc.logic.data import with_data_as_evidence
from wfomc.logic.formula import Atom, ForAll, Not, Or
from wfomc.logic.mirroring import mirrored
from wfomc.logic.problem import Fact, Problem
from wfomc.logic.restrictions import FixedBy
from wfomc.logic.signature import Predicate
from wfomc.logic.terms import Element, variables
from wfomc.options import Options
from wfomc.running import processes
from wfomc.studies.distributions import counts_text
from wfomc.studies.splits import Split
from wfomc.studies.whole_route import Recount, WholeRoute

# A check that may be slow gets this share of the count's own time, and at least so many seconds.
_SHARE, _LEAST_SECONDS = 0.1, 2.0
_PRIMES = (2, 3, 5, 7, 11, 13, 17, 19, 23)
_OWN_BACKENDS = ("lifted", "pairs", "symmetric", "tables", "add", "layers", "classes")


class _Route(NamedTuple):
    name: str
    problem: AnyProblem
    options: Options


class Verifier:
    """For one sentence at growing sizes. A route that has run out of time is not tried again."""

    def __init__(self, recount: Recount, options: Options, split: Split) -> None:
        self._recount = partial(recount, split)
        self._options = replace(
            options, checkpoint=None, scheduler=None, decimal=False, seed=(options.seed + 1) % 2**64
        )
        self._second_options = replace(self._options, decimal=options.decimal)
        self._whole_route = WholeRoute(recount, replace(self._options, seed=options.seed), split)
        self._hopeless: set[object] = set()

    def verify(self, problem: AnyProblem, counts: Counts, record: Record, label: str) -> None:
        """Notes its checks in the record. Raises BackendError if one fails."""
        if any(isinstance(value, Rounded) and not value.is_certified for value in counts.values()):
            raise UnsupportedError("--verify needs an exact count, and this one is approximate")
        seconds = max(_SHARE * record.seconds.get("total", 0), _LEAST_SECONDS)
        notices.emit("verifying")
        checks = record.checks = dict([self._second_count(problem, counts, record, seconds, label)])
        if "cycle_types" in record.sizes and common_denominator(*_weights(problem)) == 1:
            checks["Burnside's sum is whole"] = "the whole sum covers most slips in a single term"
        if primes := list(self._congruences(problem, counts, seconds, label)):
            checks[f"congruences modulo {', '.join(map(str, primes))}"] = (
                "the congruences cover the count's remainders at this size"
            )
        if isinstance(problem, Problem):
            checks.update([self._plain_evaluation(problem, record, seconds, label)])
        lines = (f"\n  {covered}" for covered in checks.values())
        notices.emit(notices.Remark(f"{label}verified: {'; '.join(checks)}{''.join(lines)}"))

    def _plain_evaluation(
        self, problem: Problem, record: Record, seconds: float, label: str
    ) -> tuple[str, str]:
        try:
            reach = self._whole_route.check(problem, record.backends, seconds)
        except BackendError as error:
            raise BackendError(label + error.message) from None
        if reach is None:
            return "no plain evaluation", "nothing covers the rewrites: no copy is small enough"
        where = "this size too" if reach.size == problem.size else "those sizes only"
        covered = f"the plain evaluation covers the whole route, rewrites included, at {where}"
        doubt = "" if reach.has_models or not problem.size else ", but no copy has a model"
        return f"a plain evaluation up to size {reach.size}", covered + doubt

    def _second_count(
        self, problem: AnyProblem, counts: Counts, record: Record, seconds: float, label: str
    ) -> tuple[str, str]:
        options, second = self._second_options, None
        for backend in _OWN_BACKENDS:
            if second is None and backend not in record.backends:
                route = _Route(backend, problem, replace(options, backend=backend))
                second = self._tried(backend, route.problem, route.options, seconds)
        covered = "the back end at this size, but no rewrite that both counts use"
        if second is None:
            covered = "the order of the work at this size, but little of the code"
            route = self._surest_route(problem, record)
            count = partial(self._recount, route.problem, route.options)
            second = processes.call(count, None, options.memory_limit)
        if second != counts:
            raise BackendError(
                f"{label}the count is {counts_text(counts)}, but a second one, by {route.name}, "
                f"is {counts_text(second)}"
            )
        return f"a second count by {route.name}", f"the second count covers {covered}"

    def _surest_route(self, problem: AnyProblem, record: Record) -> _Route:
        """One that costs not much more than the first. It shares most of its code with that."""
        options = self._second_options
        first = "+".join(record.backends) or options.backend
        if not isinstance(problem, Problem):
            notices.emit(WfomcWarning("no other back end ends in time; the check is a weak one"))
            return _Route(f"{first} with another seed", problem, options)
        domain = max(problem.sizes, key=lambda name: problem.sizes[name])
        has_room = not problem.unlabelled and not problem.data and problem.unnamed(domain)
        if first == "tables" and has_room:
            apart = mirrored(problem).fixing([Element(domain, problem.unnamed(domain)[0])])
            name = "tables, mirrored and with one element held fixed"
            return _Route(name, apart, replace(options, backend="tables"))
        if first == "lifted" and has_room:
            return _Route(
                "lifted, with one element told apart", _told_apart(problem, domain), options
            )
        if first in ("symmetric", "pairs", "layers") and not record.is_swept:
            folder = os.path.join(processes.scratch_folder(), os.urandom(8).hex())
            swept = replace(options, backend=first, checkpoint=folder)
            return _Route(
                "the forward sweep, mirrored and with another seed", mirrored(problem), swept
            )
        return _Route(f"{first}, mirrored and with another seed", mirrored(problem), options)

    def _congruences(
        self, problem: AnyProblem, counts: Counts, seconds: float, label: str
    ) -> Iterator[int]:
        """The primes that could be checked."""
        if not isinstance(problem, Problem) or problem.unlabelled:
            return
        if any(isinstance(value, Rounded) for value in counts.values()):
            return
        problem = with_data_as_evidence(problem)
        ordered = {order.domain for order in problem.orders}
        free = {d: len(problem.unnamed(d)) for d in problem.sizes if d not in ordered}
        still = [(d, (1,) * free.pop(d)) for d in list(free) if problem.tells_apart(d)]
        options = replace(self._options, backend="auto")
        for prime in _PRIMES:
            if (
                prime > max(free.values(), default=0)
                or common_denominator(*_weights(problem)) % prime == 0
            ):
                continue
            cycles = ((d, (prime,) * (n // prime) + (1,) * (n % prime)) for d, n in free.items())
            moved = problem.restricted(FixedBy((*cycles, *still)))
            if (fixed := self._tried(prime, moved, options, seconds)) is None:
                continue
            pairs = ((counts.get(sizes, 0), fixed.get(sizes, 0)) for sizes in counts | fixed)
            if not all(_are_congruent(*pair, prime) for pair in pairs):
                raise BackendError(
                    f"{label}the count {counts_text(counts)} fails a check: modulo "
                    f"{prime}, it must equal the count of the models that a permutation fixes"
                )
            yield prime

    def _tried(
        self, key: object, problem: AnyProblem, options: Options, seconds: float
    ) -> Counts | None:
        if key not in self._hopeless:
            with suppress(UnsupportedError, LimitError), notices.muted():
                count = partial(self._recount, problem, options)
                return processes.call(count, seconds, options.memory_limit)
        self._hopeless.add(key)
        return None


def _told_apart(problem: Problem, domain: str) -> Problem:
    """With a mark on one element, which changes the classes and the axioms' route but no model."""
    mark = Predicate(problem.name_supply().fresh("apart"), (domain,))
    fact = Fact(mark.name, (problem.unnamed(domain)[0],), True)
    atoms = [
        Atom(name, variables("X" * len(ds)))
        for name, ds in problem.predicates
        if set(ds) == {domain}
    ]
    marked = Atom(mark.name, variables("X"))
    # Conjuncts that always hold keep the mark from being counted apart.
    links = (ForAll("X", domain, Or((marked, atom, Not(atom)))) for atom in atoms)
    extended = mirrored(problem).extended(links, [mark]).with_facts([fact])
    return replace(extended, closed=(*problem.closed, mark.name))


def _weights(problem: AnyProblem) -> list[Exact]:
    return list(problem.all_weights()) if isinstance(problem, Problem) else []


def _are_congruent(first: Any, second: Any, prime: int) -> bool:
    return all(c.numerator % prime == 0 for c in terms_of(first + second * -1).values())
