"""One worker's share of a spread frontier: the states in its range of the slots."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from queue import SimpleQueue
from typing import NamedTuple

from wfomc import _native
from wfomc.backends.sweep.local import LocalFrontier
from wfomc.backends.sweep.pieces import Gain, Piece, parcels, sizes_of, spilled
from wfomc.backends.sweep.plans import Plan
from wfomc.backends.sweep.rounds import Order
from wfomc.errors import BackendError
from wfomc.running.crew import Site
from wfomc.running.store import Store


class Allotment(NamedTuple):
    """A worker's slots, from `low` to before `high`, and what it has to expand them with."""

    low: int
    high: int
    threads: int
    memory: int


class Share:
    """The command calls one method at a time. Other shares may `deliver` at any moment."""

    def __init__(
        self, site: Site, plan: Plan, uses_vectors: bool, allotments: list[Allotment]
    ) -> None:
        if uses_vectors and not _native.has_vector_path():  # its keys would be others
            raise BackendError("a worker lacks AVX2 or AES; set WFOMC_PORTABLE=1 for this command")
        own = allotments[site.place]
        self._site, self._store = site, Store(site.folder)
        self._frontier = LocalFrontier(plan, uses_vectors, own.threads, own.memory, self._store)
        self._starts = [allotment.low for allotment in allotments]
        self._delivered: SimpleQueue[list[Piece]] = SimpleQueue()
        self._outgoing: Iterator[list[Piece]] = iter(())

    def close(self) -> None:
        self._frontier.sweeper.halt()

    def load(self, parcel: list[Piece]) -> None:
        """Takes the next parcel of the saved state."""
        saved = [piece._replace(is_saved=True) for piece in parcel]
        self._frontier.add(spilled([*self._frontier.take_all(), *saved], self._store))

    def advance(self, order: Order) -> tuple[Gain, list[dict[int, float]]]:
        """Expands a slice, and sends the offspring to its owners.

        Beside the gain, it gives the sizes of what it holds and of what it has sent.
        """
        self._take_deliveries()
        if self._site.is_paused():
            self._frontier.stored()
            _native.return_free_memory()
        gain, offspring = self._frontier.expand(order)
        by_owner: dict[int, list[Piece]] = defaultdict(list)
        for piece in offspring:
            by_owner[bisect_right(self._starts, piece.low) - 1].append(piece)
        self._frontier.add(by_owner.pop(self._site.place, []))
        self._site.call(Share.deliver, {owner: (pieces,) for owner, pieces in by_owner.items()})
        return gain, [dict(self._frontier.sizes()), *map(sizes_of, by_owner.values())]

    def deliver(self, pieces: list[Piece]) -> None:
        self._delivered.put(pieces)

    def begin_save(self, level: int, parcel_size: int) -> int | None:
        """Lines up what the command has no copy of. Gives the level's first slot that is left."""
        self._take_deliveries()
        pieces = self._frontier.take_all()
        self._store.seal()  # or new states would join files that count as saved
        self._frontier.add(piece._replace(is_saved=True) for piece in pieces)
        unsaved = [piece for piece in pieces if not piece.is_saved]
        self._outgoing = parcels(unsaved, self._store, parcel_size)
        return min((piece.low for piece in pieces if piece.level == level), default=None)

    def next_parcel(self) -> list[Piece]:
        """Empty after the last."""
        return next(self._outgoing, [])

    def _take_deliveries(self) -> None:
        while not self._delivered.empty():
            self._frontier.add(self._delivered.get())
