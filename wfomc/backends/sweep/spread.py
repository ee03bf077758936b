"""A frontier that the workers of a cluster hold, each a range of the slots.

In a round, every worker expands a slice of the highest level, and sends the offspring straight to
the workers that own it. The command only hears of the gains and the sizes. It also keeps the last
saved state in its own files, from which it loads a new crew when a worker has joined or left.
"""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import accumulate

from wfomc import _native
from wfomc._native import SLOTS
from wfomc.backends.sweep.local import working_memory
from wfomc.backends.sweep.pieces import (
    Gain,
    Piece,
    bounds,
    files_of,
    narrowed,
    parcels,
    sizes_of,
    spilled,
)
from wfomc.backends.sweep.plans import Plan
from wfomc.backends.sweep.rounds import Order
from wfomc.backends.sweep.share import Allotment, Share
from wfomc.running.cluster import Worker
from wfomc.running.crew import Crew
from wfomc.running.store import Store

# While a state is loaded or saved, the parcels of all workers together have at most so many bytes.
_BYTES_IN_TRANSIT = 8 << 20
_LEAST_PARCEL = 1 << 18


@contextmanager
def spread(
    saved: list[Piece], plan: Plan, crew: Crew, store: Store, default_memory: int
) -> Iterator["SpreadFrontier"]:
    """Hands pieces from the store to the crew. The memory is for a worker that has no limit."""
    allotments = _allotted(crew.workers, default_memory)
    store.seal()
    try:
        with crew.staffed(Share, plan, _native.has_vector_path(), allotments):
            yield SpreadFrontier(saved, crew, allotments, store)
    finally:
        store.seal()  # a save may have broken off in the middle of a piece


def _allotted(workers: list[Worker], default_memory: int) -> list[Allotment]:
    """Every thread gets equally many slots. Half of a worker's memory is left to Dask."""
    threads_before = [0, *accumulate(worker.threads for worker in workers)]
    cuts = [0, *(high for _, high in bounds(0, SLOTS, threads_before[-1]))]
    return [
        Allotment(cuts[first], cuts[first + w.threads], w.threads, w.memory // 2 or default_memory)
        for first, w in zip(threads_before, workers, strict=False)
    ]


class SpreadFrontier:
    def __init__(
        self, saved: list[Piece], crew: Crew, allotments: list[Allotment], store: Store
    ) -> None:
        self._saved, self._crew, self._allotments, self._store = saved, crew, allotments, store
        self._sizes = sizes_of(saved)
        self._parcel_size = max(_BYTES_IN_TRANSIT // len(allotments), _LEAST_PARCEL)
        self.threads = sum(own.threads for own in allotments)
        self._load()

    @property
    def thread_memory(self) -> float:
        least = min(working_memory(own.memory) / own.threads for own in self._allotments)
        return least / 4 if self._crew.has_paused_worker() else least

    def sizes(self) -> dict[int, float]:
        return self._sizes

    def advance(self, order: Order) -> Gain:
        if order.floor < order.level:  # all that is left of these levels will be new
            self._store.seal(files_of(p for p in self._saved if p.level >= order.floor))
            self._saved = [piece for piece in self._saved if piece.level < order.floor]
        gain, sizes = Gain(), Counter[int]()
        for more, held_and_sent in self._crew.call_all(Share.advance, order).values():
            gain = gain.plus(more)
            for some in held_and_sent:
                sizes.update(some)
        self._sizes = dict(sizes)
        return gain

    def stored(self) -> list[Piece]:
        """Only the pieces that are new since the last save are fetched.

        Of the saved ones, the levels above the highest are finished, and those below it untouched.
        Of the highest level itself, each worker has expanded the start of its range.
        """
        top = max(self._sizes)
        starts = self._crew.call_all(Share.begin_save, top, self._parcel_size)
        begun = [piece for piece in self._saved if piece.level == top]
        self._store.seal(files_of(begun))  # a file must not grow while only some of it counts
        pieces = [piece for piece in self._saved if piece.level < top]
        for place, start in starts.items():
            if start is not None:
                pieces += narrowed(begun, start, self._allotments[place].high)
        senders = list(starts)
        while senders:
            arrived = self._crew.call(Share.next_parcel, dict.fromkeys(senders, ()))
            for parcel in arrived.values():
                pieces += spilled(parcel, self._store)
            senders = [place for place, parcel in arrived.items() if parcel]
        self._saved = list(dict.fromkeys(pieces))  # a file that has grown is listed only once
        return self._saved

    def _load(self) -> None:
        streams = [
            parcels(narrowed(self._saved, own.low, own.high), self._store, self._parcel_size)
            for own in self._allotments
        ]
        while calls := {
            place: (parcel,) for place, stream in enumerate(streams) if (parcel := next(stream, []))
        }:
            self._crew.call(Share.load, calls)
