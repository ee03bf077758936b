"""Symbols in the weights whose degrees tell the sizes of predicates in a count."""

from collections.abc import Callable, Iterable, Mapping

from wfomc.arithmetic.exact import Exact, Rational, polynomial, symbol, terms_of
from wfomc.logic.problem import Problem


def _mark(predicate: str) -> str:
    return f"#|{predicate}|"


def marked(problem: Problem, predicates: Iterable[str]) -> Problem:
    pairs = {name: problem.weights_of(name) for name in predicates}
    return problem.with_weights({p: (symbol(_mark(p)) * a, b) for p, (a, b) in pairs.items()})


def reweighed(
    count: Exact,
    predicates: Iterable[str],
    weight: Callable[[Mapping[str, int]], Rational],
    keep: Iterable[str] = (),
) -> Exact:
    """With each term times the weight of its sizes. Only the marks in `keep` remain."""
    marks = {name: _mark(name) for name in predicates}
    dropped = set(marks.values()) - set(map(_mark, keep))
    return polynomial(
        (
            tuple(power for power in monomial if power[0] not in dropped),
            coefficient
            * weight({name: dict(monomial).get(mark, 0) for name, mark in marks.items()}),
        )
        for monomial, coefficient in terms_of(count).items()
    )
