"""Counts, counts by the size of a predicate, and probabilities."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from wfomc.arithmetic.decimals import Rounded
from wfomc.arithmetic.exact import (
    Monomial,
    Rational,
    from_sympy,
    polynomial,
    symbol,
    terms_of,
    text_of,
    to_sympy,
)
from wfomc.counting import Director, sentence_at_size, within_limits
from wfomc.errors import InputError, Source, expect, suggestion
from wfomc.formats.context import Context
from wfomc.formats.text import source_of
from wfomc.jobs import AnyProblem, Record, Value
from wfomc.logic.problem import Problem
from wfomc.options import Options
from wfomc.rewrites.soft_rules import with_soft_rules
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
    problem = checked(problem, settings)
    if by is not None:
        expect("by", by, str, "a predicate's name")
        sized = sentence_at_size(sentence_only(problem, "by"), n, settings)
        return [
            public(v)
            for v in within_limits(lambda: counts_by(sized, by, settings, Record()), settings)
        ]
    (result,) = within_limits(lambda: [Director(problem, settings).count(n)], settings)
    return public(result.value)


def counts_by(problem: Problem, predicate: str, options: Options, record: Record) -> list[Value]:
    """Up to the largest size that has a count, from one count with a symbolic weight."""
    if predicate not in (names := [name for name, _ in problem.predicates]):
        raise InputError(f"unknown predicate '{predicate}'{suggestion(predicate, names)}")
    counter = Director(problem, options)

    def evaluate(stand_in: Callable[[Problem], Problem], key: object) -> list[Value]:
        exact = stand_in(problem)
        true, false = exact.weights_of(predicate)
        marked = exact.with_weights({predicate: (true * symbol(_SIZE), false)})
        value = counter.run(marked, record, key)
        assert not isinstance(value, Rounded)  # approximate back ends refuse symbols
        rows: dict[int, list[tuple[Monomial, Rational]]] = {}
        for monomial, coefficient in terms_of(value).items():
            rest = tuple(power for power in monomial if power[0] != _SIZE)
            rows.setdefault(dict(monomial).get(_SIZE, 0), []).append((rest, coefficient))
        return [polynomial(rows.get(size, [])) for size in range(max(rows) + 1)]

    with record.timing("total"):
        return with_soft_rules(problem, evaluate, options)


def query(
    problem: AnyProblem, sentence: str, n: int | None = None, backend: str = "auto", **options: Any
) -> Any:
    """The probability of the sentence: the share of the count that its models have."""
    settings = Options.of(backend=backend, **options)
    expect("the query", sentence, str, "a sentence in a str")
    sized = sentence_at_size(sentence_only(checked(problem, settings), "query"), n, settings)
    source = source_of("<query>", sentence)
    (result,) = within_limits(lambda: [probability(sized, source, settings)], settings)
    return symbolic_ratio(*result) if isinstance(result, list) else public(result)


def probability(problem: Problem, sentence: Source, options: Options) -> Value | list[Value]:
    """With symbolic weights, the two counts whose ratio it is."""
    from wfomc.formats.first_order import with_query

    with options.limits.room_to_recurse():
        narrowed = with_query(problem, Context(sentence, options))
    if problem.unlabelled:  # both counts must be of the same classes
        problem = replace(problem, named=narrowed.named)
    counter = Director(problem, options)

    def evaluate(stand_in: Callable[[Problem], Problem], key: object) -> list[Value]:
        whole = counter.run(stand_in(problem), Record(), (key, "whole"))
        return [counter.run(stand_in(narrowed), Record(), (key, "part")), whole]

    values = with_soft_rules(problem, evaluate, options, as_ratio=True)
    return values if values[1:] else values[0]


def symbolic_ratio(*parts: Any) -> Any:
    return (to_sympy(parts[0]) / to_sympy(parts[1])).cancel()


def symbolic_ratio_text(*parts: Any) -> str:
    top, bottom = symbolic_ratio(*parts).as_numer_denom()
    return (
        text_of(from_sympy(top))
        if bottom == 1
        else f"({text_of(from_sympy(top))})/({text_of(from_sympy(bottom))})"
    )
