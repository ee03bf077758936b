"""Counts, and counts by the size of a predicate."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from wfomc.arithmetic.enclosure import by_degree
from wfomc.arithmetic.exact import Monomial, symbol
from wfomc.counting import Director, at_size, directing, within_limits
from wfomc.errors import expect
from wfomc.jobs import AnyProblem, Record, Value
from wfomc.logic.problem import Problem
from wfomc.options import Options
from wfomc.rewrites.base import exact
from wfomc.rewrites.soft_rules import StandIn, with_soft_rules
from wfomc.studies.flags import check_backend_flags
from wfomc.studies.values import checked, public, sentence_only


class Row(NamedTuple):
    """One count or, by a predicate, those up to the largest size that has any."""

    n: int | None
    values: list[Value]
    record: Record


def count(
    problem: AnyProblem,
    n: int | None = None,
    backend: str = "auto",
    *,
    by: str | None = None,
    **options: Any,
) -> Any:
    """The weighted count over `n` elements, or over the problem's own domain.

    It is an int, a Fraction, a SymPy expression for symbolic weights, or a float for a Markov
    network or an approximate back end. With `by`, it is the list of the counts of the models in
    which that predicate has 0, 1, 2, ... true atoms.
    """
    settings = Options.of(backend=backend, **options)
    check_backend_flags(settings)
    posed = at_size(checked(problem, settings, n, is_a_count=True), n, settings)
    check_by(posed, by)
    (row,) = within_limits(lambda: rows(posed, [None], by, settings), settings)
    return public_row(row.values, by)


def public_row(values: list[Value], by: str | None) -> Any:
    return public(values[0]) if by is None else list(map(public, values))


def check_by(problem: AnyProblem, by: str | None) -> None:
    expect("by", by, str | None, "a predicate's name")
    if by is not None:
        sentence_only(problem, "--by").check_predicate(by)


def rows(
    problem: AnyProblem,
    sizes: Iterable[int | None],
    by: str | None,
    options: Options,
    is_a_sequence: bool = False,
) -> Iterator[Row]:
    """At each size, with the checkpoint and the checks that the options ask for."""
    verifier = None
    if options.verify:
        from wfomc.studies.verification import Verifier

        def recount(other: AnyProblem, settings: Options) -> list[Value]:
            (row,) = rows(other, [None], by, replace(settings, verify=False, sizes=()))
            return row.values

        verifier = Verifier(recount, options, by)
    with directing(problem, options, is_a_sequence, by) as director:
        for n in sizes:
            posed = at_size(problem, n, options)
            checkpoint, record = director.checkpoint, Record()
            if (values := checkpoint.result(posed) if checkpoint else None) is None:
                if by is None:
                    value, record = director.count(n)
                    values = [value]
                else:
                    values = _counts_by(sentence_only(posed, "--by"), by, director, options, record)
                if checkpoint is not None:
                    checkpoint.add_result(posed, values)
            if verifier is not None:
                verifier.verify(posed, values, record, "" if n is None else f"n = {n}: ")
            yield Row(n, values, record)


def _counts_by(
    problem: Problem, predicate: str, director: Director, options: Options, record: Record
) -> list[Value]:
    """From one count with a symbolic weight."""
    mark = problem.name_supply().mark("size")

    def by_size(monomial: Monomial) -> tuple[int, Monomial]:
        return dict(monomial).get(mark, 0), tuple(p for p in monomial if p[0] != mark)

    def evaluate(stand_in: StandIn) -> list[Value]:
        marked = stand_in(problem).marked({predicate: symbol(mark)})
        # Approximate back ends refuse symbols.
        counts = by_degree(exact(director.run(marked, record, stand_in)), by_size)
        return [counts.get(size, 0) for size in range(max(counts, default=0) + 1)]

    with record.timing("total"):
        return with_soft_rules(problem, evaluate, options)
