"""Counting a Markov network with exact back ends, and certifying the digits.

Each e^w is replaced by a close fraction, its stand-in. That moves every world's weight by a tiny
share at most. So it moves the count by that share of the sum of the weights' sizes, which is the
count itself unless a weight is negative. The precision doubles until every digit is certain.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias

from wfomc.arithmetic.decimals import (
    Rounded,
    approximately,
    ball_of,
    best_guess,
    certified,
    drift,
    exponential,
    precision,
    rounded,
)
from wfomc.arithmetic.exact import Polynomial, Rational, quotient, symbols_of
from wfomc.errors import InputError, UnsupportedError
from wfomc.jobs import AnyProblem, Value
from wfomc.logic.problem import Problem
from wfomc.options import Options

# Takes a function that gives a problem its exact weights, and a key that tells those functions
# apart. Returns counts of such problems.
Evaluation: TypeAlias = Callable[[Callable[[Any], Any], object], list[Value]]

# A value that is exactly 0, or exactly between two roundings, is never decided. So the precision
# doubles this often, and beyond that only while the weights and the counts stay short.
_DOUBLINGS = 3
_MOST_BITS, _MOST_COUNT_BITS = 1 << 15, 1 << 22


def with_soft_rules(
    problem: AnyProblem, evaluate: Evaluation, options: Options, as_ratio: bool = False
) -> list[Value]:
    """The counts that `evaluate` gives or, with `as_ratio`, the first over the second."""
    if not isinstance(problem, Problem) or not problem.soft:
        values = evaluate(lambda same: same, None)
        values = ratio(*values) if as_ratio else values
        return _as_decimals(values, options) if options.decimal else values
    refuse_symbols(problem)
    stand_ins = [(w, problem.atoms_of(name)) for name, w in problem.soft if w]
    degree = sum(degree for _, degree in stand_ins)
    # In coarse steps, so that nearby sizes have the same weights and share their work.
    bits = options.digits * 10 // 3 + degree.bit_length() // 8 * 8 + 20
    most_bits = max(bits << _DOUBLINGS, min(_MOST_BITS, _MOST_COUNT_BITS // max(degree, 1)))
    can_cancel = _unsigned(problem) != problem
    while True:
        counts: list[Any] = evaluate(partial(with_stand_ins, bits=bits), bits)
        if not degree or any(isinstance(count, Rounded) for count in counts):
            return _as_decimals(ratio(*counts) if as_ratio else counts, options)
        sizes: list[Any] = counts
        if can_cancel:
            sizes = evaluate(lambda p: _unsigned(with_stand_ins(p, bits)), (bits, "sizes"))  # noqa: B023
            counts += [0] * (len(sizes) - len(counts))
        with precision(2 * bits + 64):
            error = drift(stand_ins, bits)
            balls = [ball_of(c) + ball_of(s) * error for c, s in zip(counts, sizes, strict=True)]
            if as_ratio:
                if balls[1].is_zero() or (2 * bits > most_bits and balls[1].contains(0)):
                    raise _no_probability()
                balls = [balls[0] / balls[1]]
            results = [certified(ball, options.digits) for ball in balls]
            if None not in results or 2 * bits > most_bits:
                pairs = zip(results, balls, strict=True)
                return [result or best_guess(ball, options.digits) for result, ball in pairs]
        bits *= 2


def _as_decimals(values: list[Value], options: Options) -> list[Value]:
    if any(isinstance(value, Polynomial) for value in values):
        raise UnsupportedError("--decimal needs a number, but this result has symbols")
    return [
        v if isinstance(v, Rounded | Polynomial) else rounded(v, options.digits) for v in values
    ]


def refuse_symbols(problem: Problem) -> None:
    if symbols := symbols_of(w for _, *pair in problem.weighted for w in pair):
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
    return problem.with_weights({name: (abs(true), abs(false)) for name, true, false in rows})


def _no_probability() -> InputError:
    return InputError("the problem's count is 0, so nothing has a probability")


def ratio(part: Value, whole: Value) -> list[Value]:
    """The quotient alone, or both if one is a polynomial."""
    if (whole.mantissa if isinstance(whole, Rounded) else whole) == 0:
        raise _no_probability()
    if isinstance(part, Polynomial) or isinstance(whole, Polynomial):
        return [part, whole]
    top: Rational = part.as_fraction() if isinstance(part, Rounded) else part
    bottom: Rational = whole.as_fraction() if isinstance(whole, Rounded) else whole
    exact = quotient(top.numerator * bottom.denominator, top.denominator * bottom.numerator)
    digits = [v.digits for v in (part, whole) if isinstance(v, Rounded) and v.mantissa]
    return [approximately(exact, min(digits) - 1) if digits else exact]
