"""Counts, and counts by the size of a predicate."""

from typing import Any

from wfomc.arithmetic.enclosure import by_degree
from wfomc.arithmetic.exact import (
    Monomial,
    symbol,
)
from wfomc.counting import Result, at_size, directing, sentence_at_size, within_limits
from wfomc.errors import InputError, expect, suggestion
from wfomc.jobs import AnyProblem, Record, Value
from wfomc.logic.problem import Problem
from wfomc.options import Options
from wfomc.rewrites.base import exact
from wfomc.rewrites.soft_rules import StandIn, with_soft_rules
from wfomc.studies.values import checked, public, sentence_only

_SIZE = "#size"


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
    problem = checked(problem, settings, n, is_a_count=True)
    if by is not None:
        expect("by", by, str, "a predicate's name")
        sized = sentence_at_size(sentence_only(problem, "by"), n, settings)
        return [
            public(v)
            for v in within_limits(lambda: counts_by(sized, by, settings, Record()), settings)
        ]
    posed = at_size(problem, n, settings)
    (result,) = within_limits(lambda: [single_count(posed, settings)], settings)
    return public(result.value)


def single_count(problem: AnyProblem, options: Options) -> Result:
    with directing(problem, options) as director:
        return director.count()


def counts_by(problem: Problem, predicate: str, options: Options, record: Record) -> list[Value]:
    """Up to the largest size that has a count, from one count with a symbolic weight."""
    if predicate not in (names := [name for name, _ in problem.predicates]):
        raise InputError(f"unknown predicate '{predicate}'{suggestion(predicate, names)}")

    def by_size(monomial: Monomial) -> tuple[int, Monomial]:
        return dict(monomial).get(_SIZE, 0), tuple(p for p in monomial if p[0] != _SIZE)

    def evaluate(stand_in: StandIn) -> list[Value]:
        plain = stand_in(problem)
        true, false = plain.weights_of(predicate)
        marked = plain.with_weights({predicate: (true * symbol(_SIZE), false)})
        # Approximate back ends refuse symbols.
        rows = by_degree(exact(counter.run(marked, record, stand_in)), by_size)
        return [rows.get(size, 0) for size in range(max(rows, default=0) + 1)]

    with directing(problem, options, f"by {predicate}") as counter, record.timing("total"):
        return with_soft_rules(problem, evaluate, options)
