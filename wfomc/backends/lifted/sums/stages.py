"""Filling cells one after another.

All that the filled cells mean to the rest is their field. Fillings with equal fields are added up,
which does for any graph what van Bremen and Kuželka's symmetric cliques do. A stage is called once
for each number of elements, from 0 on, so the work for one size of the domain serves the next.
"""

from collections.abc import Iterable, Sequence
from itertools import compress, repeat
from operator import add, mul
from typing import Protocol, TypeAlias

from wfomc.arithmetic.ring import Element, is_zero
from wfomc.backends.lifted.graph import summed
from wfomc.backends.lifted.sums.joins import CellWeights, Field, Joins
from wfomc.backends.lifted.symmetries import Renaming
from wfomc.backends.lifted.work import COLUMN, did

# The weight of each field, for one number of elements.
Layer: TypeAlias = dict[Field, Element]


class Stage(Protocol):
    def __bool__(self) -> bool:
        """Whether any filling can still grow."""

    def advance(self, earlier: Layer) -> Layer:
        """For one more element than before, in this stage's cells and the earlier ones together.

        `earlier` has the fields of the earlier cells when they hold all the elements.
        """


def next_layer(stages: Sequence[Stage], layer: Layer) -> Layer:
    for stage in stages:
        layer = stage.advance(layer)
    return layer


class TwinStage:
    """Fills cells that look alike to each other and to the later ones, and so count as one.

    The fillings are kept as columns, since a loop over them in Python would take longer than their
    arithmetic.
    """

    def __init__(self, joins: Joins, weights: CellWeights, later: Iterable[int]) -> None:
        cell = next(iter(weights))
        self._joins, self._weights = joins, weights
        self._mask = joins.mask(later)
        self._within = joins.codes[cell][cell]
        self._onward = joins.rows[cell] & self._mask
        self._values: list[Element] = []
        self._steps: list[Element] = []  # the weight of one more element
        self._fields: list[Field] = []
        self._befores: list[int] = []  # how many elements the earlier cells have
        self._ways: list[Element] = []  # to pick those, by their number, as far as it occurs
        self._total = -1

    def __bool__(self) -> bool:
        return bool(self._values)

    def advance(self, earlier: Layer) -> Layer:
        did(len(self._values) + len(earlier), COLUMN)
        self._total += 1
        self._grow()
        if earlier:
            self._values += earlier.values()
            self._steps += self._joins.one_more_for_each(earlier, self._weights)
            self._fields += map(self._mask.__and__, earlier)
            self._befores += repeat(self._total, len(earlier))
        terms = map(mul, self._values, map(self._binomials().__getitem__, self._befores))
        if len(set(self._fields)) == 1:
            return summed([(self._fields[0], sum(terms, self._joins.ring.zero))])
        return summed(zip(self._fields, terms, strict=True))

    def _grow(self) -> None:
        if 0 in self._steps:
            alive = [not is_zero(step) for step in self._steps]
            for column in (self._values, self._steps, self._fields, self._befores):
                column[:] = compress(column, alive)
        self._values = list(map(mul, self._values, self._steps))
        if self._within:
            self._steps = list(map(mul, self._steps, repeat(self._joins.value(self._within))))
        if self._onward:
            self._fields = list(map(self._joins.times, self._fields, repeat(self._onward)))

    def _binomials(self) -> list[Element]:
        """The next row of Pascal's triangle."""
        ring, ways, total = self._joins.ring, self._ways, self._total
        ways = [ring.integer(1), *map(add, ways, ways[1:])]
        for k in range(len(ways), self._befores[-1] + 1 if self._befores else 0):
            ways.append(ring.quotient(ways[-1] * (total - k + 1), k))
        self._ways = ways
        return ways


class IndependentStage:
    """Fills cells whose joins with each other all weigh the same, an element at a time.

    That takes a step for each field and cell, where a stage for each cell would take one for each
    field and size. Precondition: no earlier cell has an element of the class.
    """

    def __init__(self, joins: Joins, weights: CellWeights, later: Iterable[int]) -> None:
        self._joins, self._weights = joins, weights
        self._mask, self._own = joins.mask(later), joins.mask(weights)
        self._within = next(joins.codes[cell][cell] for cell in weights)
        # By what the other classes mean to these cells.
        self._layers: dict[Field, Layer] = {}
        self._total = -1

    def __bool__(self) -> bool:
        return any(self._layers.values())

    def advance(self, earlier: Layer) -> Layer:
        self._layers = {own: self._grown(own, layer) for own, layer in self._layers.items()}
        self._total += 1
        for field, value in earlier.items():
            layer, onward = self._layers.setdefault(field & self._own, {}), field & self._mask
            layer[onward] = layer[onward] + value if onward in layer else value
        if len(self._layers) == 1:
            return next(iter(self._layers.values()))
        return summed(entry for layer in self._layers.values() for entry in layer.items())

    def _grown(self, own: Field, layer: Layer) -> Layer:
        joins, grown = self._joins, Layer()
        for cell, weight in self._weights.items():
            did(len(layer), COLUMN)
            step = joins.scaled(joins.one_more(own, {cell: weight}), self._within, self._total)
            if is_zero(step):
                continue
            fields = map(joins.times, layer, repeat(joins.rows[cell] & self._mask))
            values = layer.values() if step == 1 else map(mul, layer.values(), repeat(step))
            for field, value in zip(fields, values, strict=True):
                known = grown.get(field)
                grown[field] = value if known is None else known + value
        return grown


class OrbitStage(IndependentStage):
    """It keeps one field for all that a symmetry makes of it, with the weight of them all.

    Precondition: the renamings form a group, and keep the weights and this stage's set of cells.
    The stage starts from no element at all.
    """

    def __init__(
        self, joins: Joins, weights: CellWeights, later: Iterable[int], group: Sequence[Renaming]
    ) -> None:
        super().__init__(joins, weights, later)
        self._steps = {c: [joins.rows[new[c]] & self._mask for new in group] for c in weights}
        # What each renaming makes of the field that stands for an orbit.
        self._images = {0: [0] * len(group)}

    def _grown(self, own: Field, layer: Layer) -> Layer:
        joins, grown, images = self._joins, Layer(), {}
        for cell, weight in self._weights.items():
            did(len(layer))
            step, onward = joins.scaled(weight, self._within, self._total), self._steps[cell]
            for old, value in () if is_zero(step) else layer.items():
                field = min(new := list(map(joins.times, self._images[old], onward)))
                if field in grown:
                    grown[field] += value * step
                else:
                    grown[field], images[field] = value * step, new
        self._images = images
        return grown
