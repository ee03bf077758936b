"""What the rules with three variables say of three pairs."""

from collections.abc import Hashable, Iterable, Sequence
from itertools import product
from typing import NamedTuple

from wfomc.backends.pairs.cells import Cell, Signature, Table
from wfomc.backends.pairs.evaluation import Truth, holding
from wfomc.backends.pairs.refusals import refusal
from wfomc.budgets import Budget
from wfomc.logic.prenex import Rule

_SIDES = (0, 1), (0, 2), (1, 2)
_MOST_SHAPES, _WORK_PER_TRIANGLE = 80, 20


class Shape(NamedTuple):
    """An assignment to a pair, with the profiles of its ends."""

    first: Cell
    second: Cell
    table: Table

    def truths(self, x: int, y: int, signature: Signature) -> list[Truth]:
        ends = [*self.first.truths(x, signature), *self.second.truths(y, signature)]
        return [*ends, *self.table.truths(x, y)]

    def reversed(self) -> "Shape":
        return Shape(self.second, self.first, self.table.reversed())


def _agree(xy: Shape, xz: Shape, yz: Shape) -> bool:
    return xy.first == xz.first and xy.second == yz.first and xz.second == yz.second


class Triangles:
    """Which shapes xy, xz and yz may have together.

    Three that disagree about a profile are allowed here, since the origin rules them out.
    """

    def __init__(
        self, rules: Sequence[Rule], signature: Signature, shapes: Iterable[Shape], budget: Budget
    ) -> None:
        every = list(dict.fromkeys(shapes))
        if len(every) > _MOST_SHAPES:
            raise refusal("so many types of pairs")
        budget.announce(_WORK_PER_TRIANGLE * len(every) ** 3)
        self._numbers = {shape: number for number, shape in enumerate(every)}
        sides = [[shape.truths(*ends, signature) for shape in every] for ends in _SIDES]
        verdicts = iter(holding(rules, 3, sides))
        self._thirds: list[int] = []  # by xy and xz, with a bit for each shape of yz
        for xy, xz in product(every, repeat=2):
            thirds = 0
            for number, yz in enumerate(every):
                if next(verdicts) == "1" or not _agree(xy, xz, yz):
                    thirds |= 1 << number
            self._thirds.append(thirds)

    def allows(self, xy: Shape, xz: Shape, yz: Shape) -> bool:
        numbers = self._numbers
        return bool(self._thirds[numbers[xy] * len(numbers) + numbers[xz]] >> numbers[yz] & 1)

    def role_of(self, shape: Shape) -> Hashable:
        start = self._numbers[shape] * len(self._numbers)
        return tuple(self._thirds[start : start + len(self._numbers)])
