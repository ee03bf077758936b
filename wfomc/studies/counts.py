"""Counts, and counts by the sizes of predicates."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple, TypeAlias

from wfomc.arithmetic.enclosure import by_degree
from wfomc.arithmetic.exact import Exact, Monomial, symbol
from wfomc.counting import Director, at_size, directing, within_limits
from wfomc.errors import expect
from wfomc.jobs import AnyProblem, Counts, Record
from wfomc.logic.problem import Problem
from wfomc.options import Options
from wfomc.rewrites.base import exact
from wfomc.rewrites.soft_rules import StandIn
from wfomc.studies.distributions import distribution, is_zero
from wfomc.studies.flags import check_backend_flags
from wfomc.studies.values import checked, public, sentence_only

By: TypeAlias = str | tuple[str, ...] | None


class Row(NamedTuple):
    n: int | None
    counts: Counts  # in the form of `distribution`
    record: Record


def count(
    problem: AnyProblem,
    n: int | None = None,
    backend: str = "auto",
    *,
    by: By = None,
    **options: Any,
) -> Any:
    """The weighted count over `n` elements, or over the problem's own domain.

    It is an int, a Fraction, a SymPy expression for symbolic weights, or a float for a Markov
    network or an approximate back end. With `by`, it is the list of the counts of the models in
    which that predicate has 0, 1, 2, ... true atoms. With a tuple of predicates, it is a dict
    from their numbers of true atoms to the counts that are not 0.
    """
    settings = Options.of(backend=backend, **options)
    check_backend_flags(settings)
    posed = at_size(checked(problem, settings, n, is_a_count=True), n, settings)
    names = checked_by(posed, by)
    (row,) = within_limits(lambda: rows(posed, [None], names, settings), settings)
    return public_row(row.counts, by)


def public_row(counts: Counts, by: By) -> Any:
    if isinstance(by, tuple):
        return {sizes: public(value) for sizes, value in counts.items() if not is_zero(value)}
    return public(counts[()]) if by is None else list(map(public, counts.values()))


def checked_by(problem: AnyProblem, by: By) -> tuple[str, ...]:
    """The predicates to count by."""
    names = by if isinstance(by, tuple) else () if by is None else (by,)
    for name in names:
        expect("by", name, str, "a predicate's name, or a tuple of them")
        sentence_only(problem, "--by").check_predicate(name)
    return names


def rows(
    problem: AnyProblem,
    sizes: Iterable[int | None],
    by: tuple[str, ...],
    options: Options,
    is_a_sequence: bool = False,
) -> Iterator[Row]:
    """At each size, with the checkpoint and the checks that the options ask for."""
    verifier = None
    if options.verify:
        from wfomc.studies.verification import Verifier

        def recount(other: AnyProblem, settings: Options) -> Counts:
            (row,) = rows(other, [None], by, replace(settings, verify=False, sizes=()))
            return row.counts

        verifier = Verifier(recount, options, by)
    with directing(problem, options, is_a_sequence, by) as director:
        for n in sizes:
            posed = at_size(problem, n, options)
            checkpoint, record = director.checkpoint, Record()
            if (counts := checkpoint.result(posed) if checkpoint else None) is None:
                if by:
                    counts = _counts_by(sentence_only(posed, "--by"), by, director, options, record)
                else:
                    value, record = director.count(n)
                    counts = {(): value}
                if checkpoint is not None:
                    checkpoint.add_result(posed, counts)
            if verifier is not None:
                verifier.verify(posed, counts, record, "" if n is None else f"n = {n}: ")
            yield Row(n, counts, record)


def _counts_by(
    problem: Problem, by: tuple[str, ...], director: Director, options: Options, record: Record
) -> Counts:
    """From one count, with a symbol in the weights of each predicate's true atoms."""
    supply = problem.name_supply()
    marks = {name: supply.mark("size") for name in by}

    def by_sizes(monomial: Monomial) -> tuple[tuple[int, ...], Monomial]:
        sizes = tuple(dict(monomial).get(marks[name], 0) for name in by)
        return sizes, tuple(power for power in monomial if power[0] not in marks.values())

    def evaluate(stand_in: StandIn) -> dict[tuple[int, ...], Exact]:
        marked = stand_in(problem).marked({name: symbol(mark) for name, mark in marks.items()})
        # Approximate back ends refuse symbols.
        return by_degree(exact(director.run(marked, record, stand_in)), by_sizes)

    with record.timing("total"):
        return distribution(problem, by, evaluate, options)
