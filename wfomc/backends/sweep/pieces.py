"""Pieces of a sweep's frontier."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple, Protocol

from wfomc._native import SLOTS
from wfomc.backends.sweep.plans import Sweeper
from wfomc.running.store import Store, Stored

# A slice takes about this many times its bytes while it is expanded.
WORKING_SIZE = 12
_MOST_PARTS = 1024


class Piece(NamedTuple):
    """The states in `data` whose slots are from `low` to before `high`."""

    level: int
    low: int
    high: int
    span: int  # the number of slots that all of `data` is spread over
    data: bytes | Stored
    round: int = 0  # that made it

    @property
    def size(self) -> float:
        return len(self.data) * (self.high - self.low) / self.span


class Gain(NamedTuple):
    """What an expansion adds to the count, and what it took."""

    total: int = 0
    work: int = 0
    size: float = 0

    def plus(self, other: "Gain") -> "Gain":
        return Gain(self.total + other.total, self.work + other.work, self.size + other.size)


class Frontier(Protocol):
    threads: int  # that the latest round had

    def sizes(self) -> dict[int, float]:
        """In bytes, by level."""

    def advance(self, allowance: float) -> Gain:
        """Expands some of the highest states: about so many bytes for each thread, at most."""

    def stored(self, store: Store) -> list[Piece]:
        """All its pieces, as files."""


def bounds(low: int, high: int, parts: int) -> Iterator[tuple[int, int]]:
    """Even ranges of slots. Over all of them, these are the parts that the kernel deals out to."""
    cuts = [low - (low - high) * part // parts for part in range(parts + 1)]
    return ((start, end) for start, end in pairwise(cuts) if start < end)


def narrowed(pieces: Iterable[Piece], low: int, high: int) -> list[Piece]:
    return [
        piece
        if low <= piece.low and piece.high <= high
        else piece._replace(low=max(low, piece.low), high=min(high, piece.high))
        for piece in pieces
        if piece.low < high and low < piece.high
    ]


def slices_for(size: float, allowance: float) -> int:
    """A power of two, so that the slices of one level match the pieces that earlier ones made."""
    return min(1 << int(size / allowance).bit_length(), _MOST_PARTS)


def first_slice(pieces: list[Piece], allowance: float) -> tuple[int, int]:
    """The slots to expand next."""
    low, high = min(piece.low for piece in pieces), max(piece.high for piece in pieces)
    return next(bounds(low, high, 1 + int(sum(piece.size for piece in pieces) / allowance)))


def new_pieces(rows: list[tuple[int, int, bytes]], parts: int, round: int) -> list[Piece]:
    ranges = list(bounds(0, SLOTS, parts))
    return [
        Piece(level, low, high, high - low, data, round)
        for level, part, data in rows
        for low, high in [ranges[part]]
    ]


def expanded(
    sweeper: Sweeper,
    pieces: list[Piece],
    parts: int,
    round: int,
    store: Store | None = None,
) -> tuple[Gain, list[Piece]]:
    """The same pieces always give the same new ones, which lets Dask repeat a lost task."""
    rows = [(loaded(piece, store), piece.low, piece.high) for piece in pieces]
    total, work, offspring = sweeper.expand(rows, parts)
    gain = Gain(int(total, 16), work, sum(piece.size for piece in pieces))
    return gain, new_pieces(offspring, parts, round)


def loaded(piece: Piece, store: Store | None) -> bytes:
    if isinstance(piece.data, bytes):
        return piece.data
    assert store is not None
    return store.read(piece.data)


def spilled(pieces: Iterable[Piece], store: Store) -> list[Piece]:
    """The pieces as files. Those of the same level and slots are joined."""
    files: dict[object, Piece] = {}
    held: dict[tuple[int, int, int, int], list[bytes]] = defaultdict(list)
    for piece in pieces:
        if isinstance(piece.data, bytes):
            held[piece[:4]].append(piece.data)
        else:
            files[piece.data, piece[:4]] = piece
    for key, parts in held.items():
        stored = store.append(key, parts)
        files[stored, key] = Piece(*key, stored)
    return list(files.values())


def files_of(pieces: Iterable[Piece]) -> set[Stored]:
    return {piece.data for piece in pieces if isinstance(piece.data, Stored)}
