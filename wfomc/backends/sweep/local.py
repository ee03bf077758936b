"""A frontier in this process, which goes to disk where memory is short."""

from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor

from wfomc._native import SLOTS
from wfomc.backends.sweep.pieces import (
    WORKING_SIZE,
    Gain,
    Piece,
    bounds,
    expanded,
    files_of,
    first_slice,
    narrowed,
    slices_for,
    spilled,
)
from wfomc.backends.sweep.plans import Sweeper
from wfomc.running.store import Store

# Each part of each level is a file, and a slice reads the whole of those that it overlaps.
_MOST_PARTS = 64
_LEAST_ALLOWANCE = 1 << 16
_PIECE_BYTES = 200  # beside its data


class LocalFrontier:
    def __init__(
        self,
        pieces: list[Piece],
        sweeper: Sweeper,
        pool: ThreadPoolExecutor,
        threads: int,
        store: Store,
        memory: int,
    ) -> None:
        """Half of the memory is for the pieces that wait, and half for those being expanded."""
        self._sweeper, self._pool, self.threads, self._store = sweeper, pool, threads, store
        self._memory = memory // 2
        self._levels: dict[int, list[Piece]] = defaultdict(list)
        self._sizes: dict[int, float] = defaultdict(float)
        self._held: dict[int, int] = defaultdict(int)
        self._add(pieces)

    def sizes(self) -> dict[int, float]:
        return self._sizes

    def pieces(self) -> list[Piece]:
        return [piece for pieces in self._levels.values() for piece in pieces]

    def advance(self, allowance: float) -> Gain:
        threads, store, level = self.threads, self._store, max(self._levels)
        allowance = min(threads * allowance, max(self._memory / WORKING_SIZE, _LEAST_ALLOWANCE))
        parts = min(slices_for(max(self._sizes.values()), 2 * allowance), _MOST_PARTS)
        due = self._take(level)
        low, high = first_slice(due, allowance)
        futures = [
            self._pool.submit(expanded, self._sweeper, narrowed(due, *own), parts, 0, store)
            for own in bounds(low, high, threads)
        ]
        gain = Gain()
        for future in futures:
            more, offspring = future.result()
            gain = gain.plus(more)
            self._add(offspring)
        self._add(rest := narrowed(due, high, SLOTS))
        store.seal(files_of(rest))  # a file must not grow while only some of it counts
        store.discard(files_of(due) - files_of(rest))
        while sum(self._held.values()) > self._memory:
            largest = max(self._held, key=self._held.__getitem__)
            self._add(spilled(self._take(largest), store))
        return gain

    def stored(self, store: Store) -> list[Piece]:
        for level in list(self._held):
            self._add(spilled(self._take(level), store))
        return self.pieces()

    def _take(self, level: int) -> list[Piece]:
        del self._sizes[level]
        self._held.pop(level, None)
        return self._levels.pop(level)

    def _add(self, pieces: list[Piece]) -> None:
        for piece in pieces:
            self._levels[piece.level].append(piece)
            self._sizes[piece.level] += piece.size
            if isinstance(piece.data, bytes):
                self._held[piece.level] += len(piece.data) + _PIECE_BYTES
