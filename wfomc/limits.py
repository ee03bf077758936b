"""Limits on the size of a job, which are checked before the memory is taken."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, fields

from wfomc.errors import InputError, LimitError, Place
from wfomc.forking import ForkSafeLock

# Deeper formulas would overflow the C stack while they are hashed or pickled.
_DEEPEST = 2000
_FRAMES_PER_LEVEL = 12

MEANINGS = {
    "file_size": "bytes in an input file",
    "nesting": "levels of nesting in a formula",
    "number_digits": "digits in a number of the input",
    "ground_size": "variables and literals in a grounding",
    "count_digits": "digits in a count",
    "cycle_types": "terms in a sum over cycle types or blocks",
    "expansion": "words that the definitions stand for",
    "symmetries": "conjugacy classes of automorphisms",
}


@dataclass(frozen=True)
class Limits:
    """Each field has a flag: `file_size` is `--max-file-size`, and so on."""

    file_size: int = 500_000_000
    nesting: int = 200
    number_digits: int = 100_000
    ground_size: int = 50_000_000
    count_digits: int = 200_000_000
    cycle_types: int = 1_000_000
    expansion: int = 100_000
    symmetries: int = 10_000

    def __post_init__(self) -> None:
        for field in fields(self):
            value = getattr(self, field.name)
            if not isinstance(value, int) or value < 1:
                raise InputError(f"{flag_of(field.name)} must be a positive whole number")
        if self.nesting > _DEEPEST:
            raise InputError(f"--max-nesting can be {_DEEPEST} at most")

    def check(self, name: str, amount: float, what: str, place: Place | None = None) -> None:
        """Raises LimitError if `what` needs more than the limit `name` allows."""
        limit = getattr(self, name)
        if amount > limit:
            error = LimitError(
                f"{what} is past the limit of {limit:,} {MEANINGS[name]}; "
                f"raise it with {flag_of(name)}",
                place,
            )
            error.limit = name
            raise error

    @contextmanager
    def room_to_recurse(self) -> Iterator[None]:
        """Lets passes recurse over the deepest formula allowed, then restores the interpreter."""
        extra = _FRAMES_PER_LEVEL * self.nesting
        _shift_recursion_limit(extra)
        try:
            yield
        except RecursionError:
            raise LimitError("the formula is nested too deeply for this Python") from None
        finally:
            _shift_recursion_limit(-extra)


DEFAULT_LIMITS = Limits()
_recursion_lock = ForkSafeLock()


def _shift_recursion_limit(frames: int) -> None:
    # Relative steps, so that threads which overlap still end where they began.
    with _recursion_lock:
        sys.setrecursionlimit(sys.getrecursionlimit() + frames)


def flag_of(name: str) -> str:
    return "--max-" + name.replace("_", "-")
