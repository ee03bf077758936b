"""One worker's share of a spread frontier: the states in its range of the slots."""

import time
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from wfomc import _native
from wfomc.backends.sweep.local import LocalFrontier
from wfomc.backends.sweep.pieces import Gain, Piece, files_of, loaded, parcels, sizes_of, spilled
from wfomc.backends.sweep.plans import Plan
from wfomc.backends.sweep.rounds import Order
from wfomc.errors import BackendError
from wfomc.running.crew import Site
from wfomc.running.store import Store

# How long a worker may go on through thin levels, without hearing from the others.
_SECONDS_ALONE = 0.1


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
        self._round = 0
        # By the round that made them. A faster worker's may come before this one has begun it.
        self._delivered: dict[int, list[Piece]] = {}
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
        self._round += 1
        if self._site.is_paused():
            self._frontier.stored()
            _native.return_free_memory()
        expand = self._expand_thin_levels if order.floor < order.level else self._frontier.expand
        gain, offspring = expand(order)
        by_owner: dict[int, list[Piece]] = defaultdict(list)
        for piece in offspring:
            by_owner[bisect_right(self._starts, piece.low) - 1].append(piece)
        self._frontier.add(by_owner.pop(self._site.place, []))
        self._site.call(Share.deliver, {owner: (self._round, p) for owner, p in by_owner.items()})
        return gain, [dict(self._frontier.sizes()), *map(sizes_of, by_owner.values())]

    def _expand_thin_levels(self, order: Order) -> tuple[Gain, list[Piece]]:
        """Goes down to the floor by itself, which spares the cluster a round for each level.

        It also expands offspring that others own. That is as correct, though copies of a state on
        different workers do not meet. If the levels turn out to be thick, it hands on what is left
        of them, as pieces that are new.
        """
        taken = self._frontier.take_all(order.floor)
        thin = [p._replace(data=loaded(p, self._store), is_saved=False) for p in taken]
        self._store.discard(files_of(taken))
        gain, below, deadline = Gain(), [], time.monotonic() + _SECONDS_ALONE
        while thin:
            level = max(piece.level for piece in thin)
            due = [piece for piece in thin if piece.level == level]
            more, offspring = self._frontier.expanded(due, order.parts)
            gain = gain.plus(more)
            below += [piece for piece in offspring if piece.level < order.floor]
            thin = [piece for piece in thin + offspring if order.floor <= piece.level < level]
            if time.monotonic() >= deadline:
                break
        return gain, below + thin

    def deliver(self, round: int, pieces: list[Piece]) -> None:
        self._delivered.setdefault(round, []).extend(pieces)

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
        self._frontier.add(self._delivered.pop(self._round, []))
