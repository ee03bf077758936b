"""Weights with whole coefficients, which also carry the cardinality constraints."""

from collections import Counter
from collections.abc import Iterable
from math import prod
from typing import NamedTuple

from wfomc.arithmetic.exact import Exact, common_denominator, product, symbol, terms_of
from wfomc.arithmetic.tally import Tally
from wfomc.backends.pairs.pair_types import Weights
from wfomc.logic.problem import Problem


class Whole(NamedTuple):
    weights: Weights
    denominator: int  # what making them whole has multiplied the count by
    tallies: list[Tally]


def whole_weights(problem: Problem) -> Whole:
    weights = {name: problem.weights_of(name) for name in problem.signature}
    scales = {name: common_denominator(*pair) for name, pair in weights.items()}
    for name, (true, false) in weights.items():
        weights[name] = product([true, scales[name]]), product([false, scales[name]])
    tallies, supply = [], problem.name_supply()
    for index, (terms, bound) in enumerate(problem.constraints):
        # A negative coefficient on the true atoms is a positive one on the false atoms.
        spans = [coefficient * problem.atoms_of(name) for coefficient, name in terms]
        condition = bound.at(problem.sizes).after(sum(min(span, 0) for span in spans))
        tallies.append(tally := Tally(supply.mark(index), condition, sum(map(abs, spans))))
        for coefficient, name in terms:
            (true, false), mark = weights[name], symbol(tally.symbol, abs(coefficient))
            weights[name] = (true * mark, false) if coefficient > 0 else (true, false * mark)
    denominator = prod(scale ** problem.atoms_of(name) for name, scale in scales.items())
    return Whole(weights, denominator, tallies)


class Extent(NamedTuple):
    """Bounds on a polynomial: on the sum of its coefficients' magnitudes, and on its degrees."""

    norm: int
    degrees: Counter[str]

    @classmethod
    def of_sum(cls, values: Iterable[Exact]) -> "Extent":
        """Whatever signs the values get."""
        norm, degrees = 0, Counter[str]()
        for value in values:
            for monomial, coefficient in terms_of(value).items():
                norm, degrees = norm + abs(coefficient.numerator), degrees | Counter(dict(monomial))
        return cls(norm, degrees)

    def times(self, other: "Extent", exponent: int = 1) -> "Extent":
        more = Counter({name: exponent * degree for name, degree in other.degrees.items()})
        return Extent(self.norm * other.norm**exponent, self.degrees + more)

    def plus(self, other: "Extent") -> "Extent":
        return Extent(self.norm + other.norm, self.degrees | other.degrees)
