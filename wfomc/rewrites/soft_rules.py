"""Counting a Markov network with exact back ends, and certifying the digits.

Each e^w is replaced by a close fraction, its stand-in. That moves every world's weight by a tiny
share at most. So it moves the count by that share of the sum of the weights' sizes, which is the
count itself unless a weight is negative. A long count may come back as a ball, whose radius adds
to that. The precision doubles until every digit is certain.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple, TypeAlias, TypeVar

from wfomc.arithmetic.decimals import (
    Rounded,
    approximately,
    best_guess,
    certified,
    drift,
    exponential,
    precision,
    rounded,
)
from wfomc.arithmetic.enclosure import Enclosure, ball_around
from wfomc.arithmetic.exact import Exact, Polynomial, Rational, quotient, symbols_of
from wfomc.errors import InputError, UnsupportedError
from wfomc.jobs import AnyProblem, Value
from wfomc.logic.problem import Problem
from wfomc.options import Options

_Problem = TypeVar("_Problem", Problem, AnyProblem)


class StandIn(NamedTuple):
    """Gives a problem exact weights. Its count is then needed to about `bits` bits only."""

    bits: int | None = None
    is_unsigned: bool = False

    def __call__(self, problem: _Problem) -> _Problem:
        if self.bits is None or not isinstance(problem, Problem):
            return problem
        exact = with_stand_ins(problem, self.bits)
        return _unsigned(exact) if self.is_unsigned else exact


class Ratio(NamedTuple):
    """A probability with symbols."""

    part: Exact
    whole: Exact


Evaluation: TypeAlias = Callable[[StandIn], list[Value]]

# A value that is exactly 0, or exactly between two roundings, is never decided. So the precision
# doubles this often, and beyond that only while the weights and the counts stay short.
_DOUBLINGS = 3
_MOST_BITS, _MOST_COUNT_BITS = 1 << 15, 1 << 22


def with_soft_rules(
    problem: AnyProblem, evaluate: Evaluation, options: Options, as_ratios: bool = False
) -> list[Any]:
    """The counts that `evaluate` gives or, with `as_ratios`, each of the others over the last."""
    if not isinstance(problem, Problem) or not problem.soft:
        values = _ratios(evaluate(StandIn())) if as_ratios else evaluate(StandIn())
        return _as_decimals(values, options) if options.decimal else values
    refuse_symbols(problem)
    stand_ins = [(w, problem.atoms_of(name)) for name, w in problem.soft if w]
    degree = sum(degree for _, degree in stand_ins)
    # In coarse steps, so that nearby sizes have the same weights and share their work.
    bits = options.digits * 10 // 3 + degree.bit_length() // 8 * 8 + 20
    most_bits = max(bits << _DOUBLINGS, min(_MOST_BITS, _MOST_COUNT_BITS // max(degree, 1)))
    can_cancel = _unsigned(problem) != problem
    while True:
        counts: list[Any] = evaluate(StandIn(bits))
        is_exact = not degree and not any(isinstance(count, Enclosure) for count in counts)
        if is_exact or any(isinstance(count, Rounded) for count in counts):
            return _as_decimals(_ratios(counts) if as_ratios else counts, options)
        sizes: list[Any] = counts
        if can_cancel:
            sizes = evaluate(StandIn(bits, is_unsigned=True))
            counts += [0] * (len(sizes) - len(counts))
        with precision(2 * bits + 64):
            error, pairs = drift(stand_ins, bits), zip(counts, sizes, strict=True)
            balls = [ball_around(count) + ball_around(size) * error for count, size in pairs]
            if as_ratios:
                *parts, whole = balls
                if whole.is_zero() or (2 * bits > most_bits and whole.contains(0)):
                    raise no_probability()
                balls = [part / whole for part in parts]
            results = [certified(ball, options.digits) for ball in balls]
            if None not in results or 2 * bits > most_bits:
                return [
                    r or best_guess(b, options.digits) for r, b in zip(results, balls, strict=True)
                ]
        bits *= 2


def _as_decimals(values: list[Any], options: Options) -> list[Value]:
    if any(isinstance(value, Polynomial | Ratio) for value in values):
        raise UnsupportedError("--decimal needs a number, but this result has symbols")
    return [v if isinstance(v, Rounded) else rounded(v, options.digits) for v in values]


def refuse_symbols(problem: Problem) -> None:
    if symbols := symbols_of(problem.all_weights()):
        raise UnsupportedError(
            f"the symbolic weight '{symbols[0]}' cannot go with soft rules, whose weights have no "
            "exact form; give it a value, or write the rules' weights as symbols in a .wfomcs file"
        )


def with_stand_ins(problem: Problem, bits: int) -> Problem:
    """The problem with fractions of about `bits` bits in the place of its exponentials."""
    return problem.hardened(lambda weight: exponential(weight, bits))


def _unsigned(problem: Problem) -> Problem:
    """Precondition: no weight is symbolic."""
    rows: Any = problem.weighted
    atoms: Any = problem.atom_weights
    return replace(
        problem,
        weighted=tuple((name, abs(true), abs(false)) for name, true, false in rows),
        atom_weights=tuple(replace(a, true=abs(a.true), false=abs(a.false)) for a in atoms),
    )


def no_probability() -> InputError:
    return InputError("the problem's count is 0, so nothing has a probability")


def _ratios(counts: list[Value]) -> list[Any]:
    *parts, whole = counts
    if (whole.mantissa if isinstance(whole, Rounded) else whole) == 0:
        raise no_probability()
    return [_ratio(part, whole) for part in parts]


def _ratio(part: Any, whole: Any) -> Value | Ratio:
    if isinstance(part, Polynomial) or isinstance(whole, Polynomial):
        return Ratio(part, whole)
    top: Rational = part.as_fraction() if isinstance(part, Rounded) else part
    bottom: Rational = whole.as_fraction() if isinstance(whole, Rounded) else whole
    exact = quotient(top.numerator * bottom.denominator, top.denominator * bottom.numerator)
    digits = [v.digits for v in (part, whole) if isinstance(v, Rounded) and v.mantissa]
    return approximately(exact, min(digits) - 1) if digits else exact
