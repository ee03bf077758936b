"""What is given for one symbol."""

from collections.abc import Callable
from typing import Protocol, TypeAlias

from wfomc.formats.context import Context
from wfomc.logic.origins import Listing

# Tells whether a text is the name of an element. There is none for an open domain.
IsElement: TypeAlias = Callable[[str], bool] | None


class Unread(Protocol):
    """Data that can be read only when its symbol's arity is known."""

    @property
    def symbol(self) -> str: ...

    @property
    def is_graph(self) -> bool:
        """Whether its rows are edges, which hold both ways."""

    @property
    def names(self) -> tuple[str, ...]:
        """All that may turn out to be its elements."""

    def read(self, arity: int, is_element: IsElement, context: Context) -> Listing: ...


Datum: TypeAlias = Listing | Unread
