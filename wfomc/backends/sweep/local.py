"""A frontier in this process, which goes to disk where memory is short."""

import time
from collections import defaultdict
from collections.abc import Iterable

from wfomc._native import SLOTS
from wfomc.backends.sweep.pieces import (
    Gain,
    Piece,
    even_ranges,
    files_of,
    loaded,
    narrowed,
    new_pieces,
    spilled,
)
from wfomc.backends.sweep.plans import Plan
from wfomc.backends.sweep.rounds import Order
from wfomc.running.store import Store
from wfomc.running.threads import thread_pool

_PIECE_BYTES = 200  # beside its data


class LocalFrontier:
    def __init__(
        self, plan: Plan, uses_vectors: bool, threads: int, memory: int, store: Store
    ) -> None:
        """It starts empty. The store takes what does not fit into so many bytes of memory."""
        self.sweeper = plan.sweeper(uses_vectors, max(memory // 8, 1 << 20))
        self.threads, self.thread_memory = threads, working_memory(memory) / threads
        self._waiting_memory = working_memory(memory)
        self._pool, self._store = thread_pool(threads), store
        self._levels: dict[int, list[Piece]] = defaultdict(list)
        self._sizes: dict[int, float] = defaultdict(float)
        self._held: dict[int, int] = defaultdict(int)  # the bytes in memory

    def close(self) -> None:
        self.sweeper.halt()
        self._pool.shutdown()

    def sizes(self) -> dict[int, float]:
        return self._sizes

    def add(self, pieces: Iterable[Piece]) -> None:
        self._put(pieces)
        while sum(self._held.values()) > self._waiting_memory:
            self._spill(max(self._held, key=self._held.__getitem__))

    def take_all(self, floor: int = 0) -> list[Piece]:
        """Of this level and the higher ones."""
        levels = [level for level in self._levels if level >= floor]
        return [piece for level in levels for piece in self._take(level)]

    def advance(self, order: Order) -> Gain:
        gain, offspring = self.expand(order)
        self.add(offspring)
        return gain

    def expand(self, order: Order) -> tuple[Gain, list[Piece]]:
        """Takes the level's first slice out of the frontier, and returns what comes of it."""
        if order.level not in self._levels:
            return Gain(), []
        # A worker can have far more than its share of a level that was begun elsewhere.
        needed = round(self._sizes[order.level] / self.threads / order.allowance)
        due = self._take(order.level)
        low, high = next(even_ranges(due, max(order.slices, needed)))
        futures = [
            self._pool.submit(self.expanded, narrowed(due, *own), order.parts)
            for own in even_ranges(narrowed(due, low, high), self.threads)
        ]
        gain, offspring = Gain(), []
        for future in futures:
            more, pieces = future.result()
            gain = gain.plus(more)
            offspring += pieces
        assert all(piece.level < order.level for piece in offspring)
        self._put(rest := narrowed(due, high, SLOTS))
        self._store.seal(files_of(rest))  # a file must not grow while only some of it counts
        self._store.discard(files_of(due) - files_of(rest))
        return gain, offspring

    def stored(self) -> list[Piece]:
        for level in list(self._held):
            self._spill(level)
        return [piece for pieces in self._levels.values() for piece in pieces]

    def expanded(self, pieces: list[Piece], parts: int) -> tuple[Gain, list[Piece]]:
        """What comes of pieces that are not in the frontier, on the caller's thread."""
        rows = [(loaded(piece, self._store), piece.low, piece.high) for piece in pieces]
        start = time.thread_time()
        total, work, offspring = self.sweeper.expand(rows, parts)
        seconds = time.thread_time() - start
        size, yielded = sum(p.size for p in pieces), sum(len(data) for _, _, data in offspring)
        return Gain(int(total, 16), work, size, yielded, seconds), new_pieces(offspring, parts)

    def _spill(self, level: int) -> None:
        self._put(spilled(self._take(level), self._store))

    def _take(self, level: int) -> list[Piece]:
        del self._sizes[level]
        self._held.pop(level, None)
        return self._levels.pop(level)

    def _put(self, pieces: Iterable[Piece]) -> None:
        for piece in pieces:
            self._levels[piece.level].append(piece)
            self._sizes[piece.level] += piece.size
            if isinstance(piece.data, bytes):
                self._held[piece.level] += len(piece.data) + _PIECE_BYTES


def working_memory(memory: int) -> int:
    """The part for the slices being expanded. The pieces that wait get as much again.

    The last quarter is for the kernel's cache, which takes twice its size while it grows.
    """
    return memory * 3 // 8
