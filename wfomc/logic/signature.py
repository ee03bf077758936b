"""Domains, and the predicates and functions over them."""

import re
from typing import TYPE_CHECKING, NamedTuple

from wfomc.arithmetic.exact import integer_from

# The hint for the predicate that is true where a soft rule holds. Fingerprints have those names.
RULE = "rule"


class _DomainFields(NamedTuple):
    name: str
    size: int | None  # None where only the caller can give it
    listed: tuple[str, ...] | None = None  # None for a numbered domain
    # Of a numbered domain: the elements that come before the numbered ones, whatever `-n` says.
    joined: tuple[str, ...] = ()
    # Of a range: the numeral of its first element.
    first: int | None = None


class Domain(_DomainFields):
    """A name, a size, and what the elements are called."""

    __slots__ = ()

    if not TYPE_CHECKING:

        def __new__(cls, *fields, **named):
            # A problem that wfomc 0.2.0 pickled has two more fields after `listed`, both None.
            if len(fields) == len(cls._fields) + 2:
                fields = fields[:3] + fields[5:]
            return super().__new__(cls, *fields, **named)

    @property
    def names(self) -> tuple[str, ...]:
        """Of the elements that have no number."""
        return self.joined if self.listed is None else self.listed

    def element(self, index: int) -> str:
        if (number := index - len(self.names)) < 0:
            return self.names[index]
        return f"{self.name}{number}" if self.first is None else str(self.first + number)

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
