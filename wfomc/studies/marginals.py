"""`marginals`: the probability of every atom that the evidence leaves open.

Interchangeable atoms form an orbit, and share one answer.
"""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple, TypeVar, Unpack, overload

from wfomc.budgets import Budget
from wfomc.errors import UnsupportedError, expect
from wfomc.jobs import AnyProblem, Job, Record, Value
from wfomc.logic.data import with_data_as_evidence
from wfomc.logic.independent_parts import independent_parts
from wfomc.logic.problem import Problem
from wfomc.options import Options
from wfomc.rewrites.soft_rules import Ratio, StandIn, with_soft_rules
from wfomc.running import processes
from wfomc.studies.asking import Question
from wfomc.studies.conditions import conditioned
from wfomc.studies.flags import check_backend_flags
from wfomc.studies.keywords import Keywords, N, Number
from wfomc.studies.shares import Atom, members_of, race_for_shares, unknown_atoms
from wfomc.studies.values import sentence_only

T = TypeVar("T")


class Marginals(NamedTuple):
    orbits: dict[str, Hashable]  # by atom, in the order of the predicates and of the elements
    values: dict[Hashable, Value | Ratio]  # by orbit

    def by_atom(self, convert: Callable[[Value | Ratio], T]) -> dict[str, T]:
        """Each orbit's value is converted once."""
        converted = {orbit: convert(value) for orbit, value in self.values.items()}
        return {atom: converted[orbit] for atom, orbit in self.orbits.items()}


@overload
def marginals(
    problem: AnyProblem,
    predicates: str | Iterable[str] | None = None,
    n: int | None = None,
    backend: str = "auto",
    *,
    given: str | None = None,
    returns: type[N],
    **options: Unpack[Keywords],
) -> dict[str, N]: ...
@overload
def marginals(
    problem: AnyProblem,
    predicates: str | Iterable[str] | None = None,
    n: int | None = None,
    backend: str = "auto",
    *,
    given: str | None = None,
    returns: None = None,
    **options: Unpack[Keywords],
) -> dict[str, Number]: ...
def marginals(
    problem: AnyProblem,
    predicates: str | Iterable[str] | None = None,
    n: int | None = None,
    backend: str = "auto",
    *,
    given: str | None = None,
    returns: type | None = None,
    **options: Unpack[Keywords],
) -> dict[str, Any]:
    """The probability of each unknown atom of the predicates, by default of all."""
    question = Question({**options, "backend": backend, "returns": returns})
    check_backend_flags(settings := question.options)
    expect("predicates", predicates, Iterable | None, "a predicate's name, or a list of them")
    names = [predicates] if isinstance(predicates, str) else list(predicates or ())
    sized = sentence_only(question.posed(problem, n), "marginals")
    (found,) = question.run(lambda: [probabilities(sized, names, given, settings, Record())])
    return found.by_atom(question.public)


def probabilities(
    problem: Problem, predicates: Sequence[str], given: str | None, options: Options, record: Record
) -> Marginals:
    if problem.unlabelled:
        raise UnsupportedError("an atom is not the same up to isomorphism; drop --unlabelled")
    for name in predicates:
        expect("a predicate", name, str, "a name")
        problem.check_predicate(name)
    wanted = dict.fromkeys(predicates or problem.own_predicates)
    problem = with_data_as_evidence(conditioned(problem, given, options))
    atoms = sum(problem.atoms_of(name) for name in wanted if name not in problem.closed)
    options.limits.check("ground_size", atoms, "the list of atoms")
    with options.limits.room_to_recurse(), record.timing("total"):
        lines: dict[str, list[tuple[tuple[int, ...], Hashable]]] = {}
        answers: dict[Hashable, Value | Ratio] = {}
        for part in independent_parts(problem):
            own = unknown_atoms(part, wanted)
            members = members_of(own)
            shares = partial(_shares, part, list(wanted), list(members.values()), options, record)
            # A part of hard rules alone is still printed in decimals, as the whole network is.
            settings = replace(options, decimal=options.decimal or bool(problem.soft))
            values = with_soft_rules(part, shares, settings, as_ratios=True)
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


def _shares(
    part: Problem,
    wanted: list[str],
    orbits: list[list[Atom]],
    options: Options,
    record: Record,
    stand_in: StandIn,
) -> list[Value]:
    job = Job(stand_in(part), options, record, accuracy=stand_in.bits)
    try:
        return race_for_shares(job.sentence, wanted, orbits, options).count(job, Budget())
    except MemoryError:
        raise processes.out_of_memory(options.memory_limit) from None
