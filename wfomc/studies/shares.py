"""The counts behind marginals: for each orbit of atoms, that of the models with a given atom of it.

Three routes give them, and they race. One makes a count for each orbit, which suits a back end that
takes the sentence itself. Another makes one count of the grounding, in which the true atoms of each
orbit have a probe in their weight. Its coefficient is how many of them are expected. The third has
probes too, but on the sentence, for `lifted`: it serves where the evidence tells most elements
apart.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import TypeAlias

from wfomc import notices
from wfomc.arithmetic.enclosure import by_degree
from wfomc.arithmetic.exact import Exact, product, symbol
from wfomc.arithmetic.gradient import probe_of
from wfomc.backends.registry import find_backend, installed_backend
from wfomc.budgets import Budget
from wfomc.grounding.grounder import ground
from wfomc.grounding.orders import Pinning
from wfomc.jobs import Explanation, Job, Outlook, Value
from wfomc.logic.features import Feature
from wfomc.logic.orbits import Orbits
from wfomc.logic.problem import AtomWeight, Fact, Problem
from wfomc.options import Options
from wfomc.race.entrants import Entrant, Shrinking
from wfomc.race.field import offers
from wfomc.race.parts import races_of
from wfomc.race.race import Race
from wfomc.rewrites.base import exact
from wfomc.rewrites.groundable import groundable

Atom: TypeAlias = tuple[str, tuple[int, ...]]
# By predicate: the arguments and the orbit of each atom.
_Atoms: TypeAlias = dict[str, list[tuple[tuple[int, ...], Hashable]]]
# One count for each orbit, in order, and last that of all models.
_Shares: TypeAlias = list[Value]

_WORK_TO_PREPARE = 100_000
_FEW_ORBITS = 12


def unknown_atoms(problem: Problem, predicates: Iterable[str]) -> _Atoms:
    orbits = Orbits(problem)
    return {p: list(orbits.unknown_atoms(p)) for p in predicates if p in problem.signature}


def members_of(
    atoms: Mapping[str, list[tuple[tuple[int, ...], Hashable]]],
) -> dict[Hashable, list[Atom]]:
    """The atoms of each orbit."""
    members: dict[Hashable, list[Atom]] = {}
    for name, rows in atoms.items():
        for row, orbit in rows:
            members.setdefault(orbit, []).append((name, row))
    return members


def race_for_shares(
    problem: Problem, predicates: list[str], orbits: list[list[Atom]], options: Options
) -> Race[_Shares]:
    """`orbits` are the problem's own. A heat finds those of its smaller one."""
    backend, plain = installed_backend(options.backend), Race(offers(problem, options))

    def orbits_for(shrink: Shrinking | None) -> list[list[Atom]]:
        if shrink is None:
            return orbits
        return list(members_of(unknown_atoms(shrink(problem), predicates)).values())

    each: Entrant[_Shares] = Entrant(
        "a count for each kind of atom",
        lambda shrink: _OneForEach(orbits_for(shrink), plain),
        is_polynomial=plain.is_polynomial,
        keeps_to_budgets=backend.keeps_to_budgets,
    )
    once: Entrant[_Shares] = Entrant(
        "one count with derivatives",
        lambda shrink: _InOnePass(orbits_for(shrink)),
        keeps_to_budgets=backend.keeps_to_budgets,
    )
    batches: Entrant[_Shares] = Entrant(
        "lifted counts with derivatives",
        lambda shrink: _InBatches(orbits_for(shrink), plain),
        is_polynomial=True,
    )
    on_the_sentence = (
        [batches, each] if plain.is_polynomial and _suits_batches(problem, orbits) else [each]
    )
    if not orbits[1:] or (backend.takes == "sentence" and options.backend != "auto"):
        return Race(on_the_sentence)
    return Race([*on_the_sentence, once] if plain.is_polynomial else [*plain.refusals, once, each])


def _suits_batches(problem: Problem, orbits: list[list[Atom]]) -> bool:
    """An element with a probe is counted on its own, which pays only where most are so anyway."""
    return (
        len(orbits) > _FEW_ORBITS
        and 2 * len(problem.named) >= sum(problem.sizes.values())
        and all(len(atoms[0][1]) <= 2 for atoms in orbits)
        and Feature.ATOM_WEIGHTS in find_backend("lifted").accepts_in(problem)
    )


def _count(problem: Problem, job: Job, budget: Budget) -> Value:
    budget.announce(_WORK_TO_PREPARE)
    return races_of(problem, job.options).count(replace(job, problem=problem), budget)


def _probed(problem: Problem, atom: Atom, probe: str) -> tuple[Exact, Exact]:
    name, elements = atom
    true, false = problem.own_weights(name).get(elements, problem.weights_of(name))
    return true * (symbol(probe) + 1), false


class _OneForEach:
    def __init__(self, orbits: list[list[Atom]], plain: Race[Value]) -> None:
        self._orbits, self.outlook = orbits, plain.outlook

    def count(self, job: Job, budget: Budget) -> _Shares:
        whole, counts = _count(job.sentence, job, budget), []
        for done, (atom, *_) in enumerate(self._orbits):
            notices.progress_of(done, len(self._orbits), "kinds of atoms")
            counts.append(_count(job.sentence.with_facts([Fact(*atom, True)]), job, budget))
        return [*counts, whole]

    def explain(self, job: Job) -> Explanation:
        yield "route", "a count for each kind of atom"


class _InBatches(_OneForEach):
    """One atom of each orbit gets a probe.

    A probe on an atom about two elements links them. So those of one batch have an element in
    common, which widens the graph of the evidence by one at most.
    """

    def count(self, job: Job, budget: Budget) -> _Shares:
        problem, atoms = job.sentence, [atom for atom, *_ in self._orbits]
        job = replace(job, options=replace(job.options, backend="lifted"))
        batches: dict[Hashable, list[Atom]] = defaultdict(list)
        for name, elements in (atom for atom in atoms if atom[1]):
            arguments = set(zip(problem.signature[name], elements, strict=True))
            batches[min(arguments) if len(arguments) > 1 else None].append((name, elements))
        counts: dict[Atom, Value] = {}
        whole = 0 if batches else _count(problem, job, budget)
        for done, batch in enumerate(batches.values()):
            notices.progress_of(done, len(batches), "batches of atoms")
            supply = problem.name_supply()
            probes = {atom: supply.probe() for atom in batch}
            weights = [AtomWeight(*atom, *_probed(problem, atom, p)) for atom, p in probes.items()]
            kept = (a for a in problem.atom_weights if (a.predicate, a.elements) not in probes)
            probed = replace(problem, atom_weights=(*kept, *weights)).fixing((), weights)
            parts = by_degree(exact(_count(probed, job, budget)), probe_of)
            counts |= {atom: parts.get(probe, 0) for atom, probe in probes.items()}
            whole = parts.get(None, 0)
        for atom in (atom for atom in atoms if not atom[1]):
            counts[atom] = _count(problem.with_facts([Fact(*atom, True)]), job, budget)
        return [*map(counts.__getitem__, atoms), whole]

    def explain(self, job: Job) -> Explanation:
        yield "route", "lifted counts with derivatives"


class _InOnePass:
    def __init__(self, orbits: list[list[Atom]]) -> None:
        self._orbits = orbits

    def count(self, job: Job, budget: Budget) -> _Shares:
        sentence, options = groundable(job.sentence), job.options
        grounded = ground(sentence, Pinning.NONE, options.limits, budget.announce)
        variables = {tuple(atom): number for number, atom in enumerate(grounded.atoms, 1)}
        weights, supply = dict(grounded.weights), sentence.name_supply()
        probes = {supply.probe(): atoms for atoms in self._orbits}
        for probe, atoms in probes.items():  # an atom without a variable is false
            probed = _probed(sentence, atoms[0], probe)
            weights |= dict.fromkeys(filter(None, map(variables.get, atoms)), probed)
        grounded = replace(grounded, weights=weights)
        count = races_of(grounded, options).count(replace(job, problem=grounded), budget)
        parts = by_degree(exact(count), probe_of)
        shares = (
            product([parts.get(probe, 0), Fraction(1, len(atoms))])
            for probe, atoms in probes.items()
        )
        return [*shares, parts.get(None, 0)]

    def outlook(self, job: Job, budget: Budget) -> Outlook:
        return Outlook()

    def explain(self, job: Job) -> Explanation:
        yield "route", "one count with derivatives"
