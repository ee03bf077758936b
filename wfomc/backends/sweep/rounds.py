"""How much a round expands. Kernels differ widely in their work for a byte, so this is measured."""

from typing import NamedTuple

from wfomc.backends.sweep.pieces import Gain

_FIRST_ALLOWANCE, _LEAST_ALLOWANCE = 100_000, 1 << 16
# While a slice is expanded, it takes about so many times its own bytes, or so many times those of
# its offspring if that is more.
_WORKING_SIZE, _OFFSPRING_SIZE = 12, 4
# Each part of each level can become a file, and a slice reads the whole of those that it overlaps.
_MOST_PARTS = 64
# A level is thin if one thread expands it in less time than a cluster takes for an empty round.
_THIN_SECONDS = 0.01


class Order(NamedTuple):
    """A round: all threads together expand one of the slices that a level is cut into."""

    level: int
    slices: int
    allowance: float  # the bytes that a thread should expand, at most
    parts: int  # the ranges of slots that the offspring is dealt to; a multiple of the threads
    floor: int  # the levels from `level` down to this one are thin; a cluster takes them together


class Pace:
    """Learns from each round what the next may take on."""

    def __init__(self, round_seconds: float) -> None:
        self._round_seconds = round_seconds
        self._allowance: float = _FIRST_ALLOWANCE
        # Sums over the recent rounds: of their gains, and of their times for all threads together.
        self._size = self._yielded = self._kernel_seconds = self._seconds = 0.0

    def order(self, sizes: dict[int, float], threads: int, memory: float) -> Order:
        """For a frontier with these bytes by level, and with so much memory for each thread."""
        growth = self._yielded / max(self._size, 1)
        fitting = memory / max(_WORKING_SIZE, _OFFSPRING_SIZE * growth)
        allowance = min(self._allowance, max(fitting, _LEAST_ALLOWANCE / threads))
        level, for_all = max(sizes), threads * allowance
        # A power of two, so that the parts of different rounds fit into each other.
        later_slices = 1 << int(max(sizes.values()) / for_all).bit_length()
        while later_slices > 1 and threads * later_slices > _MOST_PARTS:
            later_slices //= 2
        slices = 1 + int(sizes[level] / for_all)
        return Order(level, slices, allowance, threads * later_slices, self._floor(sizes))

    def _floor(self, sizes: dict[int, float]) -> int:
        thick = [lv for lv, size in sizes.items() if not 0 < self.seconds_for(size) < _THIN_SECONDS]
        return min(max(thick, default=-1) + 1, max(sizes))

    def note(self, gain: Gain, threads: int, seconds: float) -> None:
        """A round with this gain has taken so long."""
        # A long round makes the earlier ones count less. Many short ones, of thin levels, do not.
        spent = max(threads * seconds, 1e-6)
        kept = self._seconds / (self._seconds + spent)
        self._size = kept * self._size + gain.size
        self._yielded = kept * self._yielded + gain.yielded
        self._kernel_seconds = kept * self._kernel_seconds + gain.seconds
        self._seconds = kept * self._seconds + spent
        fitting = self._round_seconds * self._size / self._seconds
        if seconds > self._round_seconds or fitting > self._allowance:
            self._allowance = max(min(fitting, 4 * self._allowance), 1)

    def seconds_for(self, size: float) -> float:
        """What one thread would take for so many bytes. Before the first round it is 0."""
        return size * self._kernel_seconds / max(self._size, 1)
