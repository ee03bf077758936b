"""Domains, and the predicates and functions over them."""

import re
from typing import TYPE_CHECKING, NamedTuple

from wfomc.arithmetic.exact import integer_from, text_of
from wfomc.logic.formula import Number
from wfomc.naming import INTERNAL

# The hint for the predicate that is true where a soft rule holds. Fingerprints have those names.
RULE = "rule"


class Ends(NamedTuple):
    """Of a range: it goes from the least value of `low` to the greatest of `high`."""

    low: Number
    high: Number
    n: int | None = None  # at which it has its present size; the same in all ranges of a problem


class _DomainFields(NamedTuple):
    name: str
    size: int | None  # None where only the caller can give it
    listed: tuple[str, ...] | None = None  # None for a numbered domain
    # Of a numbered domain: the elements that come before the numbered ones, whatever `-n` says.
    joined: tuple[str, ...] = ()
    # If its elements are numerals, the first of them.
    first: int | None = None
    # Of a range, whose elements are numbers. Alchemy's {1,...,9} has only numerals for names.
    ends: Ends | None = None


class Domain(_DomainFields):
    """A name, a size, and what the elements are called."""

    __slots__ = ()

    if not TYPE_CHECKING:

        def __new__(cls, *fields, **named):
            # A problem that wfomc 0.2.0 pickled has two more fields after `listed`, both None.
            if len(fields) == 7:
                fields = fields[:3] + fields[5:]
            return super().__new__(cls, *fields, **named)

    @property
    def is_numbered(self) -> bool:
        """Whether `-n` and `--size` give its size."""
        return self.listed is None and self.ends is None

    @property
    def is_anonymous(self) -> bool:
        """Whether it is a range without a line of its own, as in `Function[f in 0..3]`."""
        return self.name.startswith(INTERNAL)

    @property
    def names(self) -> tuple[str, ...]:
        """Of the elements that have no number."""
        return self.joined if self.listed is None else self.listed

    @property
    def summary(self) -> str:
        """Such as "V (10 elements)"."""
        if self.size is None:
            return self.name
        return f"{self.name} ({text_of(self.size)} element{'s' * (self.size != 1)})"

    def element(self, index: int) -> str:
        if (number := index - len(self.names)) < 0 <= index:
            return self.names[index]
        return f"{self.name}{number}" if self.first is None else text_of(self.first + number)

    def numbered(self, name: str) -> int | None:
        """The index that a numbered element has, or would have if the domain were large enough."""
        prefix = self.name if self.first is None else ""
        digits = name.removeprefix(prefix) if name.startswith(prefix) else ""
        if self.listed is not None or not re.fullmatch("0|-?[1-9][0-9]*", digits):
            return None
        number = integer_from(digits) - (self.first or 0)
        return len(self.joined) + number if number >= 0 else None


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
