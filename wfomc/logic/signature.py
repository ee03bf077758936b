"""Domains, and the predicates and functions over them."""

from typing import NamedTuple

# No name in a file can begin with this, so the symbols that a pass invents never clash.
INTERNAL = "@"


class Domain(NamedTuple):
    """`size` is None where only the caller can give it. `listed` is None for a numbered domain."""

    name: str
    size: int | None
    listed: tuple[str, ...] | None = None
    # Only the models that one permutation fixes are counted. It moves the elements that are not
    # named, in order, in cycles of these lengths.
    cycles: tuple[int, ...] | None = None
    # For an axiom of blocks: the elements in order are cut into blocks, and those into layers, of
    # these sizes.
    blocks: tuple[tuple[int, ...], ...] | None = None

    def element(self, index: int) -> str:
        return f"{self.name}{index}" if self.listed is None else self.listed[index]


class Predicate(NamedTuple):
    name: str
    domains: tuple[str, ...]  # of its arguments


class Function(NamedTuple):
    name: str
    domains: tuple[str, ...]  # of its arguments
    codomain: str

    @property
    def graph(self) -> Predicate:
        """The relation between its arguments and its value."""
        return Predicate(self.name, (*self.domains, self.codomain))
