"""Counting a problem with the chosen back end, within the limits."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any, NamedTuple, TypeVar

from wfomc import processes
from wfomc.arithmetic.decimals import Rounded, approximately, certified, exponential
from wfomc.arithmetic.exact import Polynomial, Rational, quotient
from wfomc.backends.base import AnyProblem, Job, Record, Value
from wfomc.backends.registry import installed_backend
from wfomc.errors import InputError, UnsupportedError
from wfomc.logic.problem import Problem
from wfomc.options import Options

T = TypeVar("T")

# After this many doublings of the precision, a value is taken to lie on a rounding boundary.
_DOUBLINGS = 3


class Result(NamedTuple):
    n: int | None
    value: Value
    record: Record


def at_size(problem: AnyProblem, n: int | None) -> AnyProblem:
    if isinstance(problem, Problem):
        return problem.at_size(n)
    if n is not None:
        raise InputError("a .cnf or .opb file has no domain to resize; drop -n")
    return problem


class Counter:
    """Counts one problem, at any number of sizes, in this process. Work is shared between them."""

    def __init__(self, problem: AnyProblem, options: Options) -> None:
        self._problem = problem
        self._options = options
        self._backend = installed_backend(options.backend)
        self._shared: dict[Any, Any] = {}

    def count(self, n: int | None = None) -> Result:
        problem = at_size(self._problem, n)
        record = Record()

        def evaluate(stand_in: Callable[[AnyProblem], AnyProblem], key: object) -> list[Value]:
            return [self.run(stand_in(problem), record, key)]

        with record.timing("total"):
            (value,) = with_soft_rules(problem, evaluate, self._options)
        return Result(problem.size if isinstance(problem, Problem) else None, value, record)

    def run(self, problem: AnyProblem, record: Record, key: object = None) -> Value:
        """Precondition: there are no soft rules. Problems with equal keys differ in size only."""
        options = self._options
        job = Job(problem, options, record, self._shared.setdefault(key, {}))
        if job.is_projected and not self._backend.can_project:
            raise UnsupportedError(
                f"the back end '{options.backend}' cannot count projected; use --backend add"
            )
        try:
            with options.limits.room_to_recurse():
                value = self._backend.count(job)
        except MemoryError:
            raise processes.out_of_memory(options.memory_limit) from None
        record.backends = record.backends or [options.backend]
        return value


def with_soft_rules(
    problem: AnyProblem,
    evaluate: Callable[[Callable[[Any], Any], object], list[Value]],
    options: Options,
) -> list[Value]:
    """Runs `evaluate` with exact weights in the place of the soft rules' exponentials.

    It gets a function that makes that replacement, and a key for the precision. It returns counts,
    or ratios of two. Ball arithmetic bounds what the replacement did to them, and the precision
    grows until all their digits are certain. So every exact back end counts Markov networks.
    """
    if not isinstance(problem, Problem) or not problem.soft:
        return evaluate(lambda same: same, None)
    stand_ins = [(weight, problem.size ** problem.arities[name]) for name, weight in problem.soft]
    # In coarse steps, so that nearby sizes have the same weights and share their work.
    bits = (
        options.digits * 10 // 3 + sum(degree for _, degree in stand_ins).bit_length() // 8 * 8 + 20
    )
    for doubling in range(_DOUBLINGS + 1):
        values = evaluate(partial(with_stand_ins, bits=bits), bits)
        rounded = [
            v
            if isinstance(v, Rounded | Polynomial)
            else certified(v, stand_ins, bits, options.digits, settle=doubling == _DOUBLINGS)
            for v in values
        ]
        if None not in rounded:
            break
        bits *= 2
    return [value for value in rounded if value is not None]


def with_stand_ins(problem: Problem, bits: int) -> Problem:
    """The problem with fractions of about `bits` bits in the place of its exponentials."""
    return problem.hardened(lambda weight: exponential(weight, bits))


def ratio(numerator: Value, denominator: Value) -> Value:
    """Precondition: neither is a polynomial, and the denominator is not zero."""
    parts: list[Rational] = []
    for value in (numerator, denominator):
        assert not isinstance(value, Polynomial)
        parts.append(value.as_fraction() if isinstance(value, Rounded) else value)
    top, bottom = parts
    exact = quotient(top.numerator * bottom.denominator, top.denominator * bottom.numerator)
    digits = [v.digits for v in (numerator, denominator) if isinstance(v, Rounded) and v.mantissa]
    return approximately(exact, min(digits) - 1) if digits else exact


def within_limits(produce: Callable[[], Iterable[T]], options: Options) -> Iterator[T]:
    """What `produce` yields: from a child process, wherever something calls for one."""
    needs_child = (
        options.timeout is not None
        or options.memory is not None
        or processes.is_watched()
        or installed_backend(options.backend).needs_isolation
    )
    if processes.is_supervised() or not needs_child:
        return iter(produce())
    return processes.stream(produce, options.timeout, options.memory_limit)
