"""How much a round expands. Kernels differ widely in their work for a byte, so this is measured."""

from typing import NamedTuple

from wfomc.backends.sweep.pieces import Gain

# Larger slices are faster, since a kernel merges equal offspring only within a slice. But only
# between rounds can a sweep be saved, or report its progress.
_ROUND_SECONDS = 8.0
_FIRST_ALLOWANCE, _LEAST_ALLOWANCE = 100_000, 1 << 16
# While a slice is expanded, it takes about so many times its own bytes, or so many times those of
# its offspring if that is more.
_WORKING_SIZE, _OFFSPRING_SIZE = 12, 4
# Each part of each level can become a file, and a slice reads the whole of those that it overlaps.
_MOST_PARTS = 64


class Order(NamedTuple):
    """A round: all threads together expand one of the slices that a level is cut into."""

    level: int
    slices: int
    allowance: float  # the bytes that a thread should expand, at most
    parts: int  # the ranges of slots that the offspring is dealt to; a multiple of the threads


class Pace:
    """Learns from each round what the next may take on."""

    def __init__(self) -> None:
        self._allowance: float = _FIRST_ALLOWANCE
        self._growth = 1.0  # the bytes of offspring for a byte that is expanded
        # Sums over the rounds, in which each round counts half as much as the next.
        self._seconds = self._bytes = 0.0

    def order(self, sizes: dict[int, float], threads: int, memory: float) -> Order:
        """For a frontier with these bytes by level, and with so much memory for each thread."""
        fitting = memory / max(_WORKING_SIZE, _OFFSPRING_SIZE * self._growth)
        allowance = min(self._allowance, max(fitting, _LEAST_ALLOWANCE / threads))
        level, for_all = max(sizes), threads * allowance
        # A power of two, so that the parts of different rounds fit into each other.
        later_slices = 1 << int(max(sizes.values()) / for_all).bit_length()
        while later_slices > 1 and threads * later_slices > _MOST_PARTS:
            later_slices //= 2
        return Order(level, 1 + int(sizes[level] / for_all), allowance, threads * later_slices)

    def note(self, gain: Gain, threads: int, seconds: float) -> None:
        """A round with this gain has taken so long."""
        fitting = gain.size / threads * _ROUND_SECONDS / max(seconds, 1e-6)
        if seconds > _ROUND_SECONDS or fitting > self._allowance:
            self._allowance = max(min(fitting, 4 * self._allowance), 1)
        self._growth = gain.yielded / max(gain.size, 1)
        self._seconds, self._bytes = self._seconds / 2 + gain.seconds, self._bytes / 2 + gain.size

    def seconds_for(self, size: float) -> float:
        """What one thread would take for so many bytes. Before the first round it is 0."""
        return size * self._seconds / max(self._bytes, 1)
