"""What a problem was read from. It can be read again from that alone, with no file opened."""

import json
from collections.abc import Hashable, Iterator
from enum import StrEnum, auto
from typing import NamedTuple

from wfomc.arithmetic.exact import text_of
from wfomc.errors import Place, Source
from wfomc.logic.signature import Domain

# Starts each line that follows the text of a problem, and holds what else it was read with.
ATTACHED = "%% "


class Vertices(StrEnum):
    """What a piece of data says of the elements that it is about."""

    MENTIONED = auto()  # nothing: there may be more than it mentions
    COMPLETE = auto()  # these are all, as in a NetworkX graph
    NUMBERED = auto()  # these are all, and their names are only their positions, as in graph6


class Listing(NamedTuple):
    """The tuples that are given for a symbol, before their elements are looked up in a domain."""

    symbol: str
    names: tuple[str, ...]  # of the elements, as a file writes them. Some may be in no tuple
    rows: tuple[tuple[int, ...], ...]  # with the positions of the names
    vertices: Vertices = Vertices.MENTIONED
    places: tuple[Place, ...] = ()  # of each name, if a file has it

    @property
    def is_graph(self) -> bool:
        return self.vertices is not Vertices.MENTIONED


class Origin(NamedTuple):
    """More evidence can add elements, so a problem that gets some is read again."""

    source: Source
    format: str
    databases: tuple[Source, ...] = ()
    closed: tuple[str, ...] = ()
    constants: tuple[tuple[str, int], ...] = ()
    # For queries: the start of each file that has definitions, up to the last of them.
    definitions: tuple[Source, ...] = ()
    # The included files, each under its path from the folder of the source.
    includes: tuple[tuple[str, Source], ...] = ()
    data: tuple[Listing, ...] = ()
    # The domains that take their elements from the data, as they are without it.
    open_domains: tuple[Domain, ...] = ()
    # The Python objects that names in the data stand for.
    objects: tuple[tuple[str, Hashable], ...] = ()
    ignores_clause_count: bool = False

    def as_text(self) -> str:
        """One file that has it all. `formats/attachments.py` reads that."""
        lines = [f"{ATTACHED}{key} {json.dumps(value)}\n" for key, value in self._attachments()]
        text = self.source.text
        return text + "\n" * (bool(lines) and not text.endswith("\n")) + "".join(lines)

    def _attachments(self) -> Iterator[tuple[str, object]]:
        if self.format != "wfomcs":
            yield "format", self.format
        if self.ignores_clause_count:
            yield "ignore-clause-count", True
        yield from (("constant", [name, text_of(value)]) for name, value in self.constants)
        yield from (("closed", name) for name in self.closed)
        yield from (("include", [path, source.text]) for path, source in self.includes)
        yield from (("evidence", [source.name, source.text]) for source in self.databases)
        yield from (("data", listing[:4]) for listing in self.data)
