"""Looping over the values of slots, by a join over closed predicates where there are some.

`Edge(X,Y) -> ...` with `Closed[Edge]` has one instance for each edge, not for each pair.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import product
from typing import Any, NamedTuple

from wfomc.grounding.atoms import AtomTable, Environment, getter
from wfomc.grounding.core import All, Lookup, Signed


class _Step(NamedTuple):
    slots: tuple[int, ...]
    # The values that the slots take, given the earlier ones.
    rows: Callable[[Environment], Iterable[Sequence[int]]]
    fanout: float


class Loop:
    """Sets `slots` to all values under which every formula of `needed` can be true."""

    def __init__(self, slots: Iterable[int], needed: Iterable[Signed], table: AtomTable) -> None:
        self._steps: list[_Step] = []
        unbound = set(slots)
        guards = [guard for formula in needed for guard in _guards(formula, table)]
        while joins := [
            _join(g, unbound, table) for g in guards if not unbound.isdisjoint(g.slots)
        ]:
            self._steps.append(min(joins, key=lambda step: step.fanout))
            unbound -= set(self._steps[-1].slots)
        if unbound or not self._steps:
            ranges = [range(table.ranges[slot]) for slot in sorted(unbound)]
            size = table.tuples_over(unbound)
            self._steps.append(_Step(tuple(sorted(unbound)), lambda _: product(*ranges), size))

    @property
    def size(self) -> float:
        """The expected number of turns."""
        size = 1.0
        for step in self._steps:
            size *= step.fanout
        return size

    def turns(self, env: Environment, first: int = 0) -> Iterator[None]:
        slots, rows, _ = self._steps[first]
        is_last = first + 1 == len(self._steps)
        for row in rows(env):
            for slot, element in zip(slots, row):  # noqa: B905  (the check costs a tenth)
                env[slot] = element
            if is_last:
                yield None
            else:
                yield from self.turns(env, first + 1)


def _guards(formula: Signed, table: AtomTable) -> list[Lookup]:
    """Atoms that are in their predicates' lists whenever the formula is true."""
    node, positive = formula
    if isinstance(node, Lookup):
        return [node] if table.is_listed(node.predicate, positive) else []
    if positive and isinstance(node, All):
        return [guard for part in node.parts for guard in _guards(part, table)]
    return []


def _join(guard: Lookup, unbound: set[int], table: AtomTable) -> _Step:
    """The guard's listed atoms, indexed by the arguments that are already known."""
    known = tuple(i for i, slot in enumerate(guard.slots) if slot not in unbound)
    fresh = {slot: i for i, slot in enumerate(guard.slots) if slot in unbound}
    repeated = [(i, fresh[slot]) for i, slot in enumerate(guard.slots) if fresh.get(slot, i) != i]
    index: dict[Any, list[list[int]]] = defaultdict(list)
    key_of_row, key_of_env = getter(known), getter(tuple(guard.slots[i] for i in known))
    for row in table.listed_atoms(guard):
        if all(row[i] == row[j] for i, j in repeated):
            index[key_of_row(row)].append([row[i] for i in fresh.values()])
    fanout = sum(map(len, index.values())) / max(len(index), 1)
    return _Step(tuple(fresh), lambda env: index.get(key_of_env(env), ()), fanout)
