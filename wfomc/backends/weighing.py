"""The arithmetic around a ground counter: integer inputs before it, and the factors after it."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import reduce
from math import prod
from operator import or_

from wfomc.arithmetic.circuit import Circuit
from wfomc.arithmetic.enclosure import enclosed
from wfomc.arithmetic.exact import (
    Exact,
    Polynomial,
    bits_of,
    common_denominator,
    polynomial,
    product,
    symbols_of,
    terms_of,
)
from wfomc.arithmetic.ring import Element, Ring
from wfomc.arithmetic.tally import Tally, constrained, dimension
from wfomc.backends.packing import MOST_PACKED_BITS, Packing
from wfomc.budgets import Budget
from wfomc.forking import cached_property
from wfomc.grounding.ground_problem import GroundProblem
from wfomc.limits import Limits
from wfomc.naming import PROBE

# The kernels multiply by the schoolbook method. Longer counts are left to FLINT, through a circuit.
_KERNEL_BITS = 60_000
_WORK_TO_WEIGH = 50_000
_WORK_PER_NUMBER, _WORK_PER_POLYNOMIAL, _WORK_PER_DERIVATIVE = 40, 150, 150


class Inputs:
    """Numbers the distinct weights. Input 0 is zero and input 1 is one."""

    def __init__(self) -> None:
        self._indices: dict[Exact, int] = {0: 0, 1: 1}

    def index(self, weight: Exact) -> int:
        return self._indices.setdefault(weight, len(self._indices))

    def __len__(self) -> int:
        return len(self._indices)

    @property
    def values(self) -> list[Exact]:
        return list(self._indices)

    def as_hexadecimal(self) -> list[str]:
        """Polynomials read as zero: a search over the integers does not use them."""
        return ["0" if isinstance(w, Polynomial) else f"{w.numerator:x}" for w in self._indices]


class Weighing:
    """A ground problem's weights, scaled so that all coefficients are integers."""

    def __init__(
        self, ground: GroundProblem, tallies: Sequence[Tally] = (), inputs: Inputs | None = None
    ) -> None:
        self.inputs = inputs or Inputs()
        self._ground = ground
        self._tallies = tallies
        self._denominators: Counter[int] = Counter()
        pairs = Counter(ground.weights.values())
        pairs[1, 1] += ground.variables - len(ground.weights)
        self._rows: dict[tuple[Exact, Exact], tuple[int, int, int]] = {}
        self._used: set[Exact] = set()
        self._bits = 0
        for pair, times in pairs.items():
            scale = common_denominator(*pair)
            true, false = (product([weight, scale]) for weight in pair)
            self._rows[pair] = tuple(map(self.inputs.index, (true, false, true + false)))  # type: ignore[assignment]
            self._used |= {true, false}
            self._denominators[scale] += times
            self._bits += times * (max(bits_of(true), bits_of(false)) + 1)

    def rows(self) -> list[tuple[int, int, int]]:
        """For each variable, the inputs for its true literal, its false one, and their sum."""
        rows = [self._rows[1, 1]] * self._ground.variables
        for variable, pair in self._ground.weights.items():
            rows[variable - 1] = self._rows[pair]
        return rows

    @property
    def suits_kernel_integers(self) -> bool:
        return self._bits <= _KERNEL_BITS and not symbols_of(self._used)

    @property
    def suits_kernel_series(self) -> bool:
        """Whether the weights' only symbol is that of the only tally."""
        symbols = [tally.symbol for tally in self._tallies]
        return (
            self._bits <= _KERNEL_BITS and len(symbols) == 1 and symbols_of(self._used) == symbols
        )

    @cached_property
    def denominator(self) -> int:
        """What scaling the weights has multiplied the count by."""
        return prod(scale**times for scale, times in self._denominators.items())

    def packing(self, spare_bits: int) -> Packing | None:
        """For a count that may be so many bits longer. None if that would not pay."""
        degrees: Counter[str] = Counter()
        for pair, times in Counter(self._ground.weights.values()).items():
            powers = (Counter(dict(monomial)) for weight in pair for monomial in terms_of(weight))
            degrees.update({name: times * p for name, p in reduce(or_, powers).items()})
        packing = Packing(degrees, (self._bits + spare_bits) // 8 + 2)
        has_probes = any(name.startswith(PROBE) for name in degrees)
        return None if has_probes or packing.bits > MOST_PACKED_BITS else packing

    @property
    def words(self) -> float:
        """About the length of the longest number that a kernel computes with."""
        if self.suits_kernel_integers or self.suits_kernel_series:
            return dimension(self._tallies) * self._bits / 64
        return 0

    @cached_property
    def work_of_a_gate(self) -> int:
        """Roughly. Most gates have far shorter values than the count, so roots are charged."""
        symbols = symbols_of(self._used)
        probes = sum(name.startswith(PROBE) for name in symbols)
        free = len(symbols) - probes - len(self._tallies)
        terms = dimension(self._tallies) * (1 + self._ground.variables) ** min(free, 3)
        words = min(self._bits, self._ground.accuracy or self._bits) / 64
        work = (_WORK_PER_POLYNOMIAL if terms > 1 else _WORK_PER_NUMBER) + 5 * (
            terms * words
        ) ** 0.5
        return int(work + _WORK_PER_DERIVATIVE * bool(probes))

    def of_integer(self, count: Exact, limits: Limits) -> Exact:
        """The problem's count, from the count of its models under the scaled weights."""
        return self._finish(lambda ring: ring.embed(count), limits)

    def of_series(
        self, count: Callable[[list[list[str]], int], list[str]], limits: Limits
    ) -> Exact:
        """`count` works on hexadecimal coefficients, up to the degree that it is given."""
        (tally,) = self._tallies

        def evaluate(ring: Ring) -> Element:
            inputs, exact = [], ring.exact
            for weight in self.inputs.values:
                # Through the ring, since a window may count the symbol as 0 or 1.
                terms = {sum(powers): int(c) for powers, c in exact.terms(exact.embed(weight))}
                inputs.append([f"{terms.get(p, 0):x}" for p in range(max(terms, default=0) + 1)])
            coefficients = enumerate(count(inputs, tally.degree))
            return ring.embed(
                polynomial((((tally.symbol, p),), int(c, 16)) for p, c in coefficients)
            )

        return self._finish(evaluate, limits)

    def of_circuit(self, circuit: Circuit, limits: Limits, budget: Budget | None = None) -> Exact:
        if budget is not None:
            budget.announce(_WORK_TO_WEIGH + len(circuit) * self.work_of_a_gate)
        values = self.inputs.values[: circuit.inputs]
        return self._finish(lambda ring: circuit.evaluate([*map(ring.embed, values)]), limits)

    def _finish(self, evaluate: Callable[[Ring], Element], limits: Limits) -> Exact:
        denominators = self._denominators.copy()
        factors = []
        for base, exponent in self._ground.factors:
            scale = common_denominator(base)
            denominators[scale] += exponent
            factors.append((product([base, scale]), exponent))
        powers = [*factors, *denominators.items()]
        bits = sum(bits_of(base) * exponent for base, exponent in powers)
        digits = bits * 3 // 10
        bits += self._bits + self._ground.orders.bit_length()

        def whole(ring: Ring) -> Element:
            value = evaluate(ring) * self._ground.orders
            for base, exponent in factors:
                value = value * ring.embed(base) ** exponent
            return value

        symbols = symbols_of([*self._used, *(base for base, _ in factors)])

        def at(precision: int) -> Exact:
            limits.check("count_digits", 0 if precision else digits, "this count")
            total = constrained(whole, symbols, self._tallies, bits, precision)
            return total.over(denominators.items(), bits)

        return enclosed(at, self._ground.accuracy, bits)


def constant_factor(ground: GroundProblem, limits: Limits) -> Exact:
    """What the weighted count of the models is to be multiplied by."""
    fixed = GroundProblem(0, factors=ground.factors, orders=ground.orders)
    return Weighing(fixed).of_integer(1, limits)
