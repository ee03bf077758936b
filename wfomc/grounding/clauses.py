"""The clauses of a ground problem. They stay in C++, and become tuples only when someone looks."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import Any, TypeAlias, overload

from wfomc import _native
from wfomc.forking import cached_property

Clause: TypeAlias = tuple[int, ...]

# So many become tuples in one call.
_BATCH = 4096


class Clauses(Sequence[Clause]):
    """A read-only sequence, which equals the list of its clauses. Kernels take its `flat`."""

    def __init__(self, clauses: Iterable[Sequence[int]] | _native.FlatClauses = ()) -> None:
        if isinstance(clauses, _native.FlatClauses):
            self.flat: _native.FlatClauses = clauses
        else:
            self.flat = clauses.flat if type(clauses) is Clauses else _native.FlatClauses(clauses)

    @cached_property
    def lengths(self) -> dict[int, int]:
        """How many clauses there are of each length."""
        return self.flat.lengths()

    @property
    def has_empty(self) -> bool:
        return 0 in self.lengths

    def __len__(self) -> int:
        return len(self.flat)

    def __iter__(self) -> Iterator[Clause]:
        starts = range(0, len(self), _BATCH)
        return chain.from_iterable(self.flat.as_tuples(start, start + _BATCH) for start in starts)

    @overload
    def __getitem__(self, index: int) -> Clause: ...
    @overload
    def __getitem__(self, index: slice) -> list[Clause]: ...
    def __getitem__(self, index: int | slice) -> Clause | list[Clause]:
        if isinstance(index, slice):
            return [self[place] for place in range(len(self))[index]]
        place = range(len(self))[index]
        return self.flat.as_tuples(place, place + 1)[0]

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Clauses):
            return self.flat.equals(other.flat)
        return list(self) == other if isinstance(other, list) else NotImplemented

    def __add__(self, other: Iterable[Sequence[int]]) -> "Clauses":
        more = Clauses(other)
        return Clauses(self.flat.joined(more.flat)) if more else self

    def __radd__(self, other: Iterable[Sequence[int]]) -> "Clauses":
        return Clauses(other) + self

    def __reduce__(self) -> tuple[Any, ...]:
        return Clauses, (list(self),)

    def __repr__(self) -> str:
        return f"Clauses({list(self)})"
