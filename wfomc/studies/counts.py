"""Counts, and counts by the values of terms."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple, TypeAlias, Unpack, overload

from wfomc.arithmetic.enclosure import by_degree
from wfomc.arithmetic.exact import Exact, Monomial, symbol
from wfomc.counting import Director, at_size, directing
from wfomc.jobs import AnyProblem, Counts, Record
from wfomc.logic.problem import Problem
from wfomc.options import Options
from wfomc.rewrites.base import exact
from wfomc.rewrites.soft_rules import StandIn
from wfomc.studies.asking import Question
from wfomc.studies.distributions import distribution, is_zero
from wfomc.studies.flags import check_backend_flags
from wfomc.studies.keywords import Conditional, N, Number
from wfomc.studies.splits import Split, split_of
from wfomc.studies.values import sentence_only

By: TypeAlias = str | tuple[str, ...] | None


class Row(NamedTuple):
    n: int | None
    counts: Counts  # in the form of `distribution`
    record: Record


@overload
def count(
    problem: AnyProblem,
    n: int | None = None,
    backend: str = "auto",
    *,
    by: None = None,
    returns: type[N],
    **options: Unpack[Conditional],
) -> N: ...
@overload
def count(
    problem: AnyProblem,
    n: int | None = None,
    backend: str = "auto",
    *,
    by: None = None,
    returns: None = None,
    **options: Unpack[Conditional],
) -> Number: ...
@overload
def count(
    problem: AnyProblem,
    n: int | None = None,
    backend: str = "auto",
    *,
    by: str,
    returns: type[N],
    **options: Unpack[Conditional],
) -> list[N]: ...
@overload
def count(
    problem: AnyProblem,
    n: int | None = None,
    backend: str = "auto",
    *,
    by: str,
    returns: None = None,
    **options: Unpack[Conditional],
) -> list[Number]: ...
@overload
def count(
    problem: AnyProblem,
    n: int | None = None,
    backend: str = "auto",
    *,
    by: tuple[str, ...],
    returns: type[N],
    **options: Unpack[Conditional],
) -> dict[tuple[int, ...], N]: ...
@overload
def count(
    problem: AnyProblem,
    n: int | None = None,
    backend: str = "auto",
    *,
    by: tuple[str, ...],
    returns: None = None,
    **options: Unpack[Conditional],
) -> dict[tuple[int, ...], Number]: ...
def count(
    problem: AnyProblem,
    n: int | None = None,
    backend: str = "auto",
    *,
    by: By = None,
    returns: type | None = None,
    **options: Unpack[Conditional],
) -> object:
    """The weighted count over `n` elements, or over the problem's own domain.

    It is an int, a Fraction, a SymPy expression for symbolic weights, or a float for a Markov
    network or an approximate back end. `returns` asks for one of those types.

    With `by`, it is the list of the counts of the models in which that term is 0, 1, 2, ...; a
    predicate stands for its number of true atoms. With a tuple of terms, it is a dict from their
    values to the counts that are not 0.
    """
    question = Question({**options, "backend": backend, "returns": returns}, is_a_count=True)
    check_backend_flags(question.options)
    split = split_of(question.posed(problem, n), by, question.options)
    (row,) = question.run(lambda: rows(split, [None], question.options))
    return public_row(row.counts, by, question)


def public_row(counts: Counts, by: By, question: Question) -> object:
    if isinstance(by, tuple):
        return {key: question.public(value) for key, value in counts.items() if not is_zero(value)}
    return question.public(counts[()]) if by is None else [*map(question.public, counts.values())]


def rows(
    split: Split, sizes: Iterable[int | None], options: Options, is_a_sequence: bool = False
) -> Iterator[Row]:
    """At each size, with the checkpoint and the checks that the options ask for."""
    verifier = None
    if options.verify:
        from wfomc.studies.verification import Verifier

        verifier = Verifier(_recount, options, split)
    with directing(split.stated, options, is_a_sequence, split.identity) as director:
        for n in sizes:
            posed = at_size(split.problem, n, options)
            checkpoint, record = director.checkpoint, Record()
            if (counts := checkpoint.result(posed) if checkpoint else None) is None:
                if split.texts:
                    counts = _counts_by(
                        sentence_only(posed, "--by"), split, director, options, record
                    )
                else:
                    value, record = director.count(n)
                    counts = {(): value}
                if checkpoint is not None:
                    checkpoint.add_result(posed, counts)
            if verifier is not None:
                verifier.verify(posed, counts, record, "" if n is None else f"n = {n}: ")
            yield Row(n, counts, record)


def _recount(split: Split, problem: AnyProblem, options: Options) -> Counts:
    """Of a variant of the split's own problem."""
    other = replace(split, stated=problem, problem=problem)
    (row,) = rows(other, [None], replace(options, verify=False, sizes=()))
    return row.counts


def _counts_by(
    problem: Problem, split: Split, director: Director, options: Options, record: Record
) -> Counts:
    """From one count, with a symbol for each sum in the weights of its predicates' true atoms."""
    supply = problem.name_supply()
    symbols = [supply.mark("size") for _ in split.sums]
    marks: dict[str, Exact] = {}
    for mark, terms in zip(symbols, split.sums, strict=True):
        for multiple, name in terms:
            marks[name] = symbol(mark, multiple) * marks.get(name, 1)

    def by_sums(monomial: Monomial) -> tuple[tuple[int, ...], Monomial]:
        sums = tuple(dict(monomial).get(mark, 0) for mark in symbols)
        return sums, tuple(power for power in monomial if power[0] not in symbols)

    def evaluate(stand_in: StandIn) -> dict[tuple[int, ...], Exact]:
        # Approximate back ends refuse symbols.
        count = exact(director.run(stand_in(problem).marked(marks), record, stand_in))
        return split.by_terms(by_degree(count, by_sums), problem, options)

    with record.timing("total"):
        return distribution(problem, split.texts, evaluate, options)
