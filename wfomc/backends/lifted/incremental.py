"""Counting with an order, by adding one element after another (Tóth and Kuželka 2023).

The latest few elements are kept apart, since PREDk tells them from the rest, and so is the first if
the order is circular. Of the others only a summary is kept: their census or, without counters, just
their field, which is the weight of joining each kind to all of them.
"""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from math import factorial, prod
from typing import Any, NamedTuple

from wfomc.arithmetic.ring import Element
from wfomc.backends.lifted.cells import FAR, Position
from wfomc.backends.lifted.graph import Graph, summed
from wfomc.backends.lifted.joining import Joiner, members, one_of
from wfomc.backends.lifted.sums.joins import ZERO, Joins


class _State(NamedTuple):
    placed: tuple[int, ...]  # how many elements of each class of the evidence, but for the last
    apart: tuple[int, ...]  # kinds, in order
    past: Hashable


_Steps = list[tuple[_State, Element]]
# A larger layer is unlikely to come up again, and its steps would take much memory.
_FEW_STATES = 5000


def positions(reach: int, is_circular: bool) -> list[Position]:
    distances = [*range(1, reach + 1), None]
    return [Position(d, wraps) for d in distances for wraps in (False, True)[: 1 + is_circular]]


def _changes_to_the_earlier(graph: Graph) -> set[tuple[int, int]]:
    table = graph.moves[FAR]
    return {
        (a, new) for a, row in enumerate(table) for moves in row for new, _ in moves if new != a
    }


def _in_the_better_direction(graph: Graph) -> Graph:
    """An order can be built from either end. It is best if new elements leave the others alone."""
    if graph.is_static:
        return graph
    every = range(graph.size)
    moves = {
        position: [
            [{pair[::-1]: w for pair, w in table[b][a].items()} for b in every] for a in every
        ]
        for position, table in graph.moves.items()
    }
    return min(graph, replace(graph, moves=moves), key=lambda g: len(_changes_to_the_earlier(g)))


def _hopeful(graph: Graph) -> set[int]:
    """The kinds that can still meet their demands through later elements that are far away."""
    kinds = {kind for kind, accepts in enumerate(graph.accepts) if accepts}
    changes = _changes_to_the_earlier(graph)
    while more := {old for old, new in changes if new in kinds} - kinds:
        kinds |= more
    return kinds


class Incremental:
    def __init__(
        self,
        graph: Graph,
        class_sizes: Sequence[int],
        unordered: int,
        horizon: int,
        reach: int,
        is_circular: bool,
    ) -> None:
        """`class_sizes` leaves out the last class, which takes the rest of `horizon`.

        The first `unordered` classes are of other domains than the order's.
        """
        self._graph = graph = _in_the_better_direction(graph) if not unordered else graph
        self._starts = graph.starts[unordered:]
        self._class_sizes = tuple(class_sizes[unordered:])
        self._room = horizon - sum(class_sizes)  # for the last class
        self._reach = reach
        self._is_circular = is_circular
        self._past = _Fields(graph) if graph.is_static else _Censuses(graph)
        self._hopeful = _hopeful(graph)
        self._size = 0
        self._others = list(zip(graph.starts, class_sizes[:unordered], strict=False))
        self._layer: dict[_State, Element] = {}
        self._counts: list[Element] = []
        self._joined_to = cache(self._joined_afresh)
        # Those of the latest layer only. That serves the states which come up at every size.
        self._known_steps: dict[object, _Steps] = {}

    def count(self, sizes: Sequence[int]) -> Element:
        """The counts of all smaller sizes are found on the way."""
        n = sum(sizes[len(self._others) :])
        if not self._counts:
            self._layer = self._first_layer()
            self._counts.append(self._total(self._layer))
        while len(self._counts) <= n:
            known, self._known_steps = self._known_steps, {}
            closed = summed(self._grown(known, wraps=True)) if self._is_circular else None
            self._layer = summed(self._grown(known, wraps=False))
            self._size += 1
            self._counts.append(self._total(self._layer if closed is None else closed))
        orders = prod(map(factorial, (*self._class_sizes, n - sum(self._class_sizes))))
        return self._counts[n] * orders

    def _first_layer(self) -> dict[_State, Element]:
        """The elements of the other domains come before all of the order."""
        pasts: dict[Hashable, Element] = {self._past.empty: self._graph.ring.one}
        for start, size in self._others:
            for _ in range(size):
                pasts = summed(
                    (self._past.with_one(others, new), total * (weight * factor))
                    for past, total in pasts.items()
                    for kind, weight in start.items()
                    for (new, others), factor in self._past.join(kind, past)
                )
        return {
            _State((0,) * len(self._class_sizes), (), past): total for past, total in pasts.items()
        }

    def _total(self, layer: dict[_State, Element]) -> Element:
        accepts = self._graph.accepts
        complete = (
            weight
            for (placed, apart, past), weight in layer.items()
            if placed == self._class_sizes
            and all(accepts[k] for k in apart)
            and self._past.accepts(past)
        )
        return sum(complete, self._graph.ring.zero)

    def _grown(self, known: dict[object, _Steps], wraps: bool) -> Iterator[tuple[_State, Element]]:
        """Every state with one more element. With `wraps`, that one is the last."""
        since_first = min(self._size, self._reach + 1)
        for state, weight in self._layer.items():
            has_room = self._size - sum(state.placed) < self._room
            if (steps := known.get(key := (state, has_room, since_first, wraps))) is None:
                steps = list(self._steps(*key))
            if len(self._layer) <= _FEW_STATES:
                self._known_steps[key] = steps
            for new, factor in steps:
                yield new, weight * factor

    def _steps(
        self, state: _State, has_room: bool, since_first: int, wraps: bool
    ) -> Iterator[tuple[_State, Element]]:
        (placed, apart, past), first = state, int(self._is_circular)
        choices = [(len(placed), placed)] * has_room + [
            (index, (*placed[:index], placed[index] + 1, *placed[index + 1 :]))
            for index, size in enumerate(self._class_sizes)
            if placed[index] < size
        ]
        for index, more in choices:
            for (*joined, kind), factor in self._joined_to(
                apart, index, since_first, wraps
            ).items():
                for (newest, others), rest in self._past.join(kind, past):
                    kept = [*joined, newest]
                    if len(kept) > self._reach + first:
                        if kept[first] not in self._hopeful:
                            continue
                        others = self._past.with_one(others, kept.pop(first))
                    yield _State(more, tuple(kept), others), factor * rest

    def _joined_afresh(
        self, apart: tuple[int, ...], of: int, since_first: int, wraps: bool
    ) -> dict[tuple[int, ...], Element]:
        """The new kinds of the elements that are kept apart, and then that of a new one."""
        outcomes: dict[tuple[int, ...], Element] = {(k,): w for k, w in self._starts[of].items()}
        for i, other in enumerate(apart):
            is_first = self._is_circular and i == 0
            distance = since_first if is_first else len(apart) - i
            position = Position(distance if distance <= self._reach else None, wraps and is_first)
            moves = self._graph.moves[position][other]
            outcomes = summed(
                ((*kinds[:-1], *pair), weight * factor)
                for kinds, weight in outcomes.items()
                for pair, factor in moves[kinds[-1]].items()
            )
        return outcomes


class _Fields:
    empty = 0

    def __init__(self, graph: Graph) -> None:
        self._joins = Joins(graph, takes_out_common=False)

    def join(self, kind: int, past: Any) -> Iterable[tuple[tuple[int, Any], Element]]:
        code = self._joins.code(past, kind)
        return [] if code == ZERO else [((kind, past), self._joins.value(code))]

    def with_one(self, past: Any, kind: int) -> int:
        return self._joins.times(past, self._joins.rows[kind])

    def accepts(self, past: Any) -> bool:
        return True


class _Censuses:
    empty = 0

    def __init__(self, graph: Graph) -> None:
        self._accepts = graph.accepts
        self._joiner = Joiner(graph)

    def join(self, kind: int, past: Any) -> Iterable[tuple[tuple[int, Any], Element]]:
        return self._joiner.join(kind, past).items()

    def with_one(self, past: Any, kind: int) -> int:
        return int(past) + one_of(kind)

    def accepts(self, past: Any) -> bool:
        return all(self._accepts[kind] for kind, _ in members(past))
