"""A frontier that the workers of a cluster hold, each a range of the slots.

A round is one task for each range. It expands its highest states, and cuts their offspring into a
bundle for every range. Dask carries the bundles to the next round's tasks, and redoes lost ones.
"""

import pickle
from collections import Counter
from dataclasses import dataclass, field
from functools import lru_cache
from hashlib import sha256
from typing import Any, NamedTuple

from wfomc import _native
from wfomc._native import SLOTS
from wfomc.backends.sweep.pieces import (
    WORKING_SIZE,
    Gain,
    Piece,
    bounds,
    expanded,
    files_of,
    first_slice,
    loaded,
    narrowed,
    slices_for,
    spilled,
)
from wfomc.backends.sweep.plans import Plan, Sweeper
from wfomc.errors import BackendError
from wfomc.running.cluster import Cluster
from wfomc.running.store import Store

_CACHE_BYTES = 128 << 20
# A round costs this much anyway, in bytes that a thread expands meanwhile. Thin levels are expanded
# together, at the price of some states that come again, but only up to a share of the frontier.
_WORTH_A_ROUND, _LARGEST_BAND = 500_000, 1 / 8
# Dask spills whole ranges to disk, so each is kept to this share of a thread's memory.
_LARGEST_RANGE = 1 / 8
_MOST_SLICES, _MOST_RANGES = 8, 1024


class _Holding(NamedTuple):
    low: int
    high: int
    future: Any  # of a list of pieces


class _Order(NamedTuple):
    low: int
    high: int
    floor: int  # the lowest level to expand
    allowance: float
    ranges: int
    slices: int
    round: int


class SpreadFrontier:
    def __init__(
        self, pieces: list[Piece], plan: Plan, cluster: Cluster, store: Store, is_saved: bool
    ) -> None:
        """`is_saved` if there is a checkpoint of these pieces to go back to."""
        self._cluster, self._is_saved = cluster, is_saved
        packed = pickle.dumps((plan, _native.has_vector_path()))
        self._plan = cluster.submit(unpack_plan, packed)
        self.threads, self._sizes = 1, _sizes_of(pieces)
        self._round = self._saved_round = 0
        self._files = pieces if is_saved else []
        self._lowest_touched = max(self._sizes) + 1 if is_saved else 0
        self._holdings: list[_Holding] = []
        for low, high in bounds(0, SLOTS, len(threads := cluster.threads())):
            own = [p._replace(data=loaded(p, store), round=0) for p in narrowed(pieces, low, high)]
            future = cluster.submit(unpack, pickle.dumps(own), near=threads[len(self._holdings)])
            self._holdings.append(_Holding(low, high, future))

    def sizes(self) -> dict[int, float]:
        return self._sizes

    def advance(self, allowance: float) -> Gain:
        cluster, threads = self._cluster, self._cluster.threads()
        self.threads = count = len(threads)
        waiting = sum(self._sizes.values())
        if memory := min((thread.memory for thread in threads if thread.memory), default=0):
            allowance = min(allowance, memory / 4 / WORKING_SIZE)
            count *= slices_for(waiting / count, _LARGEST_RANGE * memory)
        ranges = list(bounds(0, SLOTS, min(count, max(_MOST_RANGES, len(threads)))))
        floor = self._floor(
            min(len(ranges) * min(_WORTH_A_ROUND, allowance), _LARGEST_BAND * waiting)
        )
        slices = min(slices_for(max(self._sizes.values()) / len(ranges), allowance), _MOST_SLICES)
        self._round += 1
        self._lowest_touched = min(self._lowest_touched, floor)
        holdings, reports = [], []
        for i, (low, high) in enumerate(ranges):
            order = _Order(low, high, floor, allowance, len(ranges), slices, self._round)
            held = [h.future for h in self._holdings if h.low < high and low < h.high]
            near = threads[i * len(threads) // len(ranges)]
            task = cluster.submit(step, self._plan, pickle.dumps(order), *held, near=near)
            report, *bundles = cluster.parts(task, 1 + len(ranges))
            reports.append(report)
            holdings += [_Holding(*own, b) for own, b in zip(ranges, bundles, strict=True)]
        self._holdings, gain, sizes = holdings, Gain(), Counter[int]()
        for report in reports:
            more, left = cluster.result(report, self._is_saved)
            gain = gain.plus(more)
            sizes.update(left)
        self._sizes = dict(sizes)
        return gain

    def _floor(self, wanted: float) -> int:
        top, *lower = sorted(self._sizes, reverse=True)
        band = self._sizes[top]
        for level in lower:
            if (band := band + self._sizes[level]) > wanted:
                break
            top = level
        return top

    def stored(self, store: Store) -> list[Piece]:
        """Levels that no round has touched since the last time have only gained pieces."""
        kept = [piece for piece in self._files if piece.level < self._lowest_touched]
        store.seal(files_of(self._files) - files_of(kept))
        for holding in self._holdings:
            future = self._cluster.submit(
                unsaved, holding.future, self._lowest_touched, self._saved_round
            )
            kept += spilled(self._cluster.result(future, self._is_saved), store)
        self._files, self._is_saved = spilled(kept, store), True
        self._saved_round, self._lowest_touched = self._round, max(self._sizes) + 1
        return self._files

    def pieces(self) -> list[Piece]:
        results = (self._cluster.result(h.future, self._is_saved) for h in self._holdings)
        return [piece for pieces in results for piece in pieces]


def _sizes_of(pieces: list[Piece]) -> dict[int, float]:
    sizes: dict[int, float] = {}
    for piece in pieces:
        sizes[piece.level] = sizes.get(piece.level, 0) + piece.size
    return sizes


# The rest runs on the workers.


def unpack(packed: bytes) -> Any:
    return pickle.loads(packed)


def unpack_plan(packed: bytes) -> "_PackedPlan":
    return _PackedPlan(sha256(packed).digest(), packed)


@dataclass(frozen=True)
class _PackedPlan:
    digest: bytes
    packed: bytes = field(compare=False)


@lru_cache(maxsize=1)
def _sweeper(plan: _PackedPlan) -> Sweeper:
    unpacked, uses_vectors = pickle.loads(plan.packed)
    if uses_vectors and not _native.has_vector_path():  # its keys would be others
        raise BackendError("a worker lacks AVX2 or AES; set WFOMC_PORTABLE=1 for this command")
    sweeper: Sweeper = unpacked.sweeper(uses_vectors, _CACHE_BYTES)
    return sweeper


def step(plan: _PackedPlan, packed_order: bytes, *held: list[Piece]) -> list[Any]:
    """A report, and then a bundle for each range. This range's has what it did not expand too."""
    order: _Order = pickle.loads(packed_order)
    own = narrowed((piece for pieces in held for piece in pieces), order.low, order.high)
    due = [piece for piece in own if piece.level >= order.floor]
    low, high = first_slice(due, order.allowance) if due else (0, 0)
    parts = order.ranges * order.slices
    gain, pieces = expanded(_sweeper(plan), narrowed(due, low, high), parts, order.round)
    pieces += [*narrowed(due, high, SLOTS), *(p for p in own if p.level < order.floor)]
    bundles: list[list[Piece]] = [[] for _ in range(order.ranges)]
    for piece in pieces:
        bundles[piece.low * order.ranges // SLOTS].append(piece)
    return [(gain, _sizes_of(pieces)), *bundles]


def unsaved(pieces: list[Piece], lowest_touched: int, saved_round: int) -> list[Piece]:
    return [p for p in pieces if p.level >= lowest_touched or p.round > saved_round]
