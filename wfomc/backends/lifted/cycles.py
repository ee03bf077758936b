"""The tables for the models that a permutation fixes. Each of its cycles acts as one element.

In such a model all elements of a cycle have the same cell. The pairs between a cycle of length l
and one of length m fall into gcd(l, m) orbits. Each orbit is filled as one pair is, with every
weight raised to the orbit's size, and each element of the first cycle has m / gcd pairs in it.
"""

from collections.abc import Mapping
from math import gcd, lcm

from wfomc.arithmetic.exact import Exact, power
from wfomc.backends.lifted.cells import (
    APART,
    FAR,
    Cell,
    Cells,
    Class,
    Gains,
    PairTable,
    Position,
    Profile,
)
from wfomc.backends.lifted.graph import summed
from wfomc.backends.lifted.normal_form import NormalForm
from wfomc.backends.lifted.propositions import Key
from wfomc.backends.lifted.weights import Weights
from wfomc.logic.axioms import Shape


class CycleCells(Cells):
    def __init__(
        self,
        form: NormalForm,
        nullary: Mapping[Key, bool],
        weights: Weights,
        marks: Weights,
        is_alone: bool,
    ) -> None:
        super().__init__(form, nullary, weights, marks, is_alone)
        self._unmarked = weights
        self._nullary = nullary
        # An arc between two elements of a cycle leads round to where it began.
        self._within = APART if any(a.shape is Shape.ACYCLIC for a in form.axioms) else FAR
        self._raised: dict[object, Cells] = {}
        self._by_exponent: dict[int, Cells] = {}
        self._between: dict[object, PairTable] = {}

    def _with_exponent(self, exponent: int) -> Cells:
        if exponent not in self._by_exponent:
            weights, marks = (
                {p: (power(a, exponent), power(b, exponent)) for p, (a, b) in pairs.items()}
                for pairs in (self._unmarked, self._marks)
            )
            if (key := (*weights.values(), *marks.values())) not in self._raised:
                self._raised[key] = Cells(self._form, self._nullary, weights, marks, self._is_alone)
            self._by_exponent[exponent] = self._raised[key]
        return self._by_exponent[exponent]

    def cells(self, of: Class) -> dict[Cell, Exact]:
        """With the pairs within the cycle: one orbit for each distance, up to half its length."""
        length, plain = of.length, self._with_exponent(of.length)
        entries = []
        for (profile, heads, own), weight in plain.cells(of._replace(length=1)).items():
            table: PairTable = {(own, self._no_gains): weight}
            for distance in range(1, length // 2 + 1):
                is_mirrored = 2 * distance == length
                orbit = plain.pair(profile, profile, self._within, is_mirrored)
                # An element is the first in one of the orbit's pairs, and the second in another.
                table = _joined(table, orbit, 1, 1)
                table = summed(
                    ((ahead if is_mirrored else _plus(ahead, behind, 1), self._no_gains), w)
                    for (ahead, behind), w in table.items()
                )
            cycle = profile._replace(length=length)
            entries += [(Cell(cycle, heads, gains), w) for (gains, _), w in table.items()]
        return summed(entries)

    def pair(
        self, first: Profile, second: Profile, position: Position, is_mirrored: bool = False
    ) -> PairTable:
        if (first, second, position) not in self._between:
            orbits = gcd(first.length, second.length)
            plain = self._with_exponent(lcm(first.length, second.length))
            orbit = plain.pair(first._replace(length=1), second._replace(length=1), position)
            table: PairTable = {(self._no_gains, self._no_gains): 1}
            for _ in range(orbits):
                table = _joined(table, orbit, second.length // orbits, first.length // orbits)
            self._between[first, second, position] = table
        return self._between[first, second, position]


def _plus(gains: Gains, more: Gains, times: int) -> Gains:
    return tuple([old + times * new for old, new in zip(gains, more, strict=True)])


def _joined(table: PairTable, orbit: PairTable, first_times: int, second_times: int) -> PairTable:
    return summed(
        ((_plus(a, more_a, first_times), _plus(b, more_b, second_times)), weight * factor)
        for (a, b), weight in table.items()
        for (more_a, more_b), factor in orbit.items()
    )
