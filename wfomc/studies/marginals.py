"""`marginals`: the probability of every atom that the evidence leaves open.

Interchangeable atoms form an orbit, and share one answer. A back end that counts the sentence
itself is asked once for each orbit. Any other is asked once: the true atoms of each orbit get a
probe in their weight, whose coefficient in the count is how many of them are expected.
"""

from collections.abc import Callable, Hashable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple, TypeVar

from wfomc import notices
from wfomc.arithmetic.enclosure import by_degree
from wfomc.arithmetic.exact import product, symbol
from wfomc.arithmetic.gradient import probe_of
from wfomc.backends.registry import find_backend
from wfomc.counting import Director, sentence_at_size, within_limits
from wfomc.errors import LimitError, UnsupportedError, expect
from wfomc.grounding.grounder import ground
from wfomc.grounding.orders import Pinning
from wfomc.jobs import AnyProblem, Budget, OverBudgetError, Record, Value
from wfomc.logic.orbits import Orbits
from wfomc.logic.problem import Fact, Problem
from wfomc.options import Options
from wfomc.rewrites.base import exact
from wfomc.rewrites.independent_parts import independent_parts
from wfomc.rewrites.pipeline import groundable
from wfomc.rewrites.soft_rules import Ratio, StandIn, with_soft_rules
from wfomc.studies.flags import check_backend_flags
from wfomc.studies.probabilities import conditioned
from wfomc.studies.values import checked, public, sentence_only

# One pass is tried first if the grounding is this small, for about a tenth of a second.
_FEW_LITERALS, _SHORT_SEARCH = 30_000, 3_000_000

_Atom = tuple[str, tuple[int, ...]]
T = TypeVar("T")


class Marginals(NamedTuple):
    orbits: dict[str, Hashable]  # by atom, in the order of the predicates and of the elements
    values: dict[Hashable, Value | Ratio]  # by orbit

    def by_atom(self, convert: Callable[[Value | Ratio], T]) -> dict[str, T]:
        """Each orbit's value is converted once."""
        converted = {orbit: convert(value) for orbit, value in self.values.items()}
        return {atom: converted[orbit] for atom, orbit in self.orbits.items()}


def marginals(
    problem: AnyProblem,
    predicates: str | Iterable[str] | None = None,
    n: int | None = None,
    backend: str = "auto",
    *,
    given: str | None = None,
    **options: Any,
) -> dict[str, Any]:
    """The probability of each unknown atom of the predicates, by default of all."""
    settings = Options.of(backend=backend, **options)
    check_backend_flags(settings)
    expect("predicates", predicates, Iterable | None, "a predicate's name, or a list of them")
    names = [predicates] if isinstance(predicates, str) else list(predicates or ())
    sized = sentence_at_size(sentence_only(checked(problem, settings, n), "marginals"), n, settings)
    (found,) = within_limits(
        lambda: [probabilities(sized, names, given, settings, Record())], settings
    )
    return found.by_atom(public)


def probabilities(
    problem: Problem, predicates: Sequence[str], given: str | None, options: Options, record: Record
) -> Marginals:
    if problem.unlabelled:
        raise UnsupportedError("an atom is not the same up to isomorphism; drop --unlabelled")
    for name in predicates:
        expect("a predicate", name, str, "a name")
        problem.check_predicate(name)
    wanted = dict.fromkeys(predicates or problem.own_predicates)
    problem = conditioned(problem, given, options)
    atoms = sum(problem.atoms_of(name) for name in wanted if name not in problem.closed)
    options.limits.check("ground_size", atoms, "the list of atoms")
    with options.limits.room_to_recurse(), record.timing("total"):
        lines: dict[str, list[tuple[tuple[int, ...], Hashable]]] = {}
        answers: dict[Hashable, Value | Ratio] = {}
        for part in independent_parts(problem):
            orbits = Orbits(part)
            own = {p: list(orbits.unknown_atoms(p)) for p in wanted if p in part.signature}
            members: dict[Hashable, list[_Atom]] = {}
            for name, rows in own.items():
                for row, orbit in rows:
                    members.setdefault(orbit, []).append((name, row))
            shares = _Shares(part, list(members.values()), options, record)
            # A part of hard rules alone is still printed in decimals, as the whole network is.
            settings = replace(options, decimal=options.decimal or bool(problem.soft))
            values = with_soft_rules(part, shares.evaluate, settings, as_ratios=True)
            answers |= zip(members, values, strict=True)
            lines |= own
    by_text: dict[str, Hashable] = {}
    for name in wanted:
        domains = (problem.domain(domain) for domain in problem.signature[name] if lines[name])
        elements = [[*map(domain.element, range(domain.size or 0))] for domain in domains]
        for row, orbit in lines[name]:
            arguments = ",".join(map(list.__getitem__, elements, row))
            by_text[f"{name}({arguments})" if row else name] = orbit
    return Marginals(by_text, answers)


class _Shares:
    """For each orbit, the count of the models that have a given atom of it. Last, that of all."""

    def __init__(
        self, problem: Problem, orbits: list[list[_Atom]], options: Options, record: Record
    ) -> None:
        self._problem, self._orbits, self._options, self._record = problem, orbits, options, record

    def evaluate(self, stand_in: StandIn) -> list[Value]:
        problem, options = stand_in(self._problem), self._options
        if options.backend == "auto" and self._orbits[1:]:
            few = options.grounding_at_most(_FEW_LITERALS)
            with suppress(LimitError, OverBudgetError):
                return self._in_one_pass(stand_in, few, Budget(_SHORT_SEARCH))
        whole = Director(problem, options).run(problem, route := Record(), stand_in)
        if self._orbits[1:] and any(
            find_backend(name).takes != "sentence" for name in route.backends
        ):
            with suppress(UnsupportedError):  # it takes no symbols
                return self._in_one_pass(stand_in, options, None)
        counts = []
        for done, ((name, elements), *_) in enumerate(self._orbits):
            notices.progress_of(done, len(self._orbits), "kinds of atoms")
            narrowed = problem.with_facts([Fact(name, elements, True)])
            counts.append(Director(narrowed, options).run(narrowed, self._record, stand_in))
        return [*counts, whole]

    def _in_one_pass(
        self, stand_in: StandIn, options: Options, budget: Budget | None
    ) -> list[Value]:
        sentence: Any = groundable(stand_in(self._problem))
        grounded = ground(sentence, Pinning.NONE, options.limits)
        variables = {tuple(atom): number for number, atom in enumerate(grounded.atoms, 1)}
        weights = dict(grounded.weights)
        supply = sentence.name_supply()
        probes = {supply.probe(): atoms for atoms in self._orbits}
        for probe, atoms in probes.items():  # an atom without a variable is false
            true, false = sentence.weights_of(atoms[0][0])
            probed = true * (symbol(probe) + 1), false
            weights |= dict.fromkeys(filter(None, map(variables.get, atoms)), probed)
        grounded = replace(grounded, weights=weights)
        count = Director(grounded, options).run(grounded, self._record, stand_in, budget=budget)
        parts = by_degree(exact(count), probe_of)
        shares = (
            product([parts.get(probe, 0), Fraction(1, len(atoms))])
            for probe, atoms in probes.items()
        )
        return [*shares, parts.get(None, 0)]
