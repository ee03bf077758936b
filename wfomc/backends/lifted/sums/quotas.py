"""Constraints on unary predicates, solved in the sizes of the cells.

Such a constraint is a condition on a sum, to which each element adds the gain of its cell. The
cells are bins that are filled one after another, and a state has what each condition still asks. A
condition is settled as soon as the bins that are left cannot change its truth, and a bin takes only
the sizes that keep every condition within reach. With six groups of ten, that is one size for each.
"""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from functools import cache
from math import comb
from typing import Any, NamedTuple, TypeAlias

from wfomc.arithmetic.condition import ALWAYS, Condition
from wfomc.arithmetic.ring import Element
from wfomc.backends.lifted.graph import summed
from wfomc.backends.lifted.work import did

_Conditions: TypeAlias = tuple[Condition, ...]
# The elements of the current class that are left, the conditions, and the caller's own key.
_State: TypeAlias = tuple[int, _Conditions, Hashable]
# Given a bin, a key, its weight, the elements of the class so far, and the sizes that the bin may
# have: the key and the weight for each of them in turn. It may end early.
Fill: TypeAlias = Callable[[int, Any, Element, int, range], Iterable[tuple[Hashable, Element]]]


class Bin(NamedTuple):
    of: int  # its class
    gains: tuple[int, ...]  # of the conditions' sums, for each of its elements


def in_filling_order(bins: Sequence[Bin], last_class: int) -> tuple[list[int], list[int]]:
    """The bins to fill, and then the free ones: those of the last class that all gain the same.

    A condition on few bins comes first, since it is the soonest settled.
    """
    order = sorted(
        (i for i, each in enumerate(bins) if each.of != last_class), key=bins.__getitem__
    )
    left = [i for i, each in enumerate(bins) if each.of == last_class]
    while True:
        unusual = []
        for gains in zip(*(bins[i].gains for i in left), strict=True):
            ((usual, _),) = Counter(sorted(gains)).most_common(1)
            unusual.append([i for i, gain in zip(left, gains, strict=True) if gain != usual])
        if not (chosen := min(filter(None, unusual), key=len, default=[])):
            return order, left
        order += chosen
        left = [i for i in left if i not in chosen]


def fillings(
    bins: Sequence[Bin],
    filled: int,
    sizes: Sequence[int],
    conditions: Sequence[Condition],
    first: tuple[Hashable, Element],
    fill: Fill,
) -> Iterator[tuple[int, Any, Element]]:
    """Fills the first so many bins, which are in the order of their classes. The others are free.

    Each result has the number of elements that are left for those, a key and its weight.
    """
    if any(size and all(each.of != of for each in bins) for of, size in enumerate(sizes)):
        return
    start = _Future(bins, sizes, 0, len(conditions)).settled(tuple(conditions), None, 0, sizes[0])
    states: dict[_State, Element] = {} if start is None else {(sizes[0], start, first[0]): first[1]}
    current = 0
    for index, (of, gains) in enumerate(bins[:filled]):
        if of != current:
            states, current = {(sizes[of], *key[1:]): w for key, w in states.items()}, of
        future = _Future(bins[index + 1 :], sizes, of, len(conditions))
        states = summed(future.after_bin(states, index, gains, sizes[of], fill))
    for (left, _, key), weight in states.items():
        yield left if current == len(sizes) - 1 else sizes[-1], key, weight


def multisets(kinds: int, sizes: range) -> Iterator[int]:
    """How many there are of each size, from so many kinds of things. That number may be negative.

    With one kind more than there are elements, it is also the ways to put new ones among them.
    """
    first = sizes.start
    ways = comb(kinds + first - 1, first) if kinds > 0 else (-1) ** first * comb(-kinds, first)
    for size in sizes:
        yield ways
        ways = ways * (kinds + size) // (size + 1)


class _Future:
    """What these bins can still add to each sum, with elements of the class `of` and later ones."""

    def __init__(self, bins: Sequence[Bin], sizes: Sequence[int], of: int, sums: int) -> None:
        def gains(klass: int, index: int) -> list[int]:
            return [each.gains[index] for each in bins if each.of == klass] or [0]

        later = list(enumerate(sizes))[of + 1 :]
        self._has_room = any(each.of == of for each in bins)
        # For each sum: from one element of this class, and from all those of later classes.
        self._least, self._most = (
            [
                (pick(gains(of, i)), sum(n * pick(gains(c, i)) for c, n in later))
                for i in range(sums)
            ]
            for pick in (min, max)
        )
        self._settle = cache(self._settle_one)

    def after_bin(
        self, states: dict[_State, Element], index: int, gains: Sequence[int], size: int, fill: Fill
    ) -> Iterator[tuple[_State, Element]]:
        for (left, conditions, key), weight in states.items():
            did(3)
            if sizes := self._sizes(conditions, gains, left):
                for taken, entry in zip(
                    sizes, fill(index, key, weight, size - left, sizes), strict=False
                ):
                    if (rest := self.settled(conditions, gains, taken, left - taken)) is not None:
                        yield (left - taken, rest, entry[0]), entry[1]

    def _sizes(self, conditions: _Conditions, gains: Sequence[int], left: int) -> range:
        """Those of a bin that leave no bound out of reach."""
        low, high = 0 if self._has_room else left, left
        for condition, gain, least, most in zip(
            conditions, gains, self._least, self._most, strict=True
        ):
            if condition.modulus or condition is ALWAYS:
                continue
            for sign, side, (each, later) in (1, "<=", least), (-1, ">=", most):
                if condition.comparison in (side, "="):
                    slope, room = (
                        sign * (gain - each),
                        sign * (condition.bound - later - left * each),
                    )
                    if slope > 0:
                        high = min(high, room // slope)
                    elif slope < 0:
                        low = max(low, -(room // -slope))
        return range(low, high + 1)

    def settled(
        self, conditions: _Conditions, gains: Sequence[int] | None, taken: int, left: int
    ) -> _Conditions | None:
        """What they ask after so many elements with these gains. None if one cannot be met."""
        rest = [
            condition
            if condition is ALWAYS
            else self._settle(index, condition, gains[index] * taken if gains else 0, left)
            for index, condition in enumerate(conditions)
        ]
        return None if None in rest else tuple(rest)  # type: ignore[arg-type]

    def _settle_one(
        self, index: int, condition: Condition, gained: int, left: int
    ) -> Condition | None:
        low, high = (each * left + later for each, later in (self._least[index], self._most[index]))
        verdict = condition.after(gained + low).verdict(high - low)
        return condition.after(gained) if verdict is None else ALWAYS if verdict else None
