"""Pieces of a sweep's frontier."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise
from operator import add
from typing import NamedTuple

from wfomc._native import SLOTS
from wfomc.running.store import Store, Stored


class Piece(NamedTuple):
    """The states in `data` whose slots are from `low` to before `high`."""

    level: int
    low: int
    high: int
    span: int  # the number of slots that all of `data` is spread over
    data: bytes | Stored
    is_saved: bool = False  # on a worker: whether the command has a copy to go back to

    @property
    def size(self) -> float:
        return len(self.data) * (self.high - self.low) / self.span


class Gain(NamedTuple):
    """What an expansion adds to the count, and what it took."""

    total: int = 0
    work: int = 0
    size: float = 0  # the bytes that it expanded
    yielded: int = 0  # the bytes of their offspring
    seconds: float = 0  # of processor time in the kernel, added up over the threads

    def plus(self, other: "Gain") -> "Gain":
        return Gain(*map(add, self, other))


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


def even_ranges(pieces: Iterable[Piece], parts: int) -> Iterator[tuple[int, int]]:
    """Ranges that have equally many of the slots which the pieces cover.

    There are gaps between those where several workers have each expanded the start of a range.
    """
    gaps, end = [], 0
    for low, high in sorted({(piece.low, piece.high) for piece in pieces}):
        if low > end:
            gaps.append((end, low - end))
        end = max(end, high)

    def slot(rank: int) -> int:
        for start, length in gaps:
            rank += length if rank >= start else 0
        return rank

    covered = end - sum(length for _, length in gaps)
    return ((slot(first), slot(last - 1) + 1) for first, last in bounds(0, covered, parts))


def new_pieces(rows: list[tuple[int, int, bytes]], parts: int) -> list[Piece]:
    ranges = list(bounds(0, SLOTS, parts))
    return [
        Piece(level, low, high, high - low, data)
        for level, part, data in rows
        for low, high in [ranges[part]]
    ]


def sizes_of(pieces: Iterable[Piece]) -> dict[int, float]:
    """In bytes, by level."""
    sizes: dict[int, float] = defaultdict(float)
    for piece in pieces:
        sizes[piece.level] += piece.size
    return sizes


def loaded(piece: Piece, store: Store) -> bytes:
    return piece.data if isinstance(piece.data, bytes) else store.read(piece.data)


def spilled(pieces: Iterable[Piece], store: Store) -> list[Piece]:
    """The pieces as files. Those that differ only in their data are joined."""
    files: dict[Piece, None] = {}  # a set that keeps its order
    held: dict[Piece, list[bytes]] = defaultdict(list)
    for piece in pieces:
        if isinstance(piece.data, bytes):
            held[piece._replace(data=b"")].append(piece.data)
        else:
            files[piece] = None
    for kind, parts in held.items():
        files[kind._replace(data=store.append(kind, parts))] = None
    return list(files)


def parcels(pieces: Iterable[Piece], store: Store, size: int) -> Iterator[list[Piece]]:
    """The pieces for sending, at most so many bytes at a time.

    A long piece is cut anywhere, even within a state. So the receiver must put the parcels through
    `spilled` in their order, which joins the cuts again.
    """
    parcel: list[Piece] = []
    room = size
    for piece in pieces:
        if isinstance(data := piece.data, Stored):
            cuts = store.chunks(data, size)
        else:
            cuts = (data[start : start + size] for start in range(0, len(data), size))
        for cut in cuts:
            if len(cut) > room:
                yield parcel
                parcel, room = [], size
            parcel.append(piece._replace(data=cut))
            room -= len(cut)
    if parcel:
        yield parcel


def files_of(pieces: Iterable[Piece]) -> set[Stored]:
    return {piece.data for piece in pieces if isinstance(piece.data, Stored)}
