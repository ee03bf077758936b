"""Files of data. One that has many graphs is read a line at a time, as a pipe delivers it."""

import os
import sys
from collections.abc import Iterable, Iterator
from io import StringIO
from itertools import chain, islice
from typing import BinaryIO, NamedTuple

from wfomc.errors import InputError, Place, Source
from wfomc.formats.data.base import Datum
from wfomc.formats.data.graph6 import is_a_graph, is_directed, read_graph
from wfomc.formats.data.lists import ListFile
from wfomc.formats.text import read_source, source_in
from wfomc.limits import Limits
from wfomc.logic.origins import Listing


class DataFile(NamedTuple):
    name: str
    each: Iterator[Datum]
    is_a_series: bool  # it has several graphs, or is a pipe that may have

    def only(self) -> Datum:
        if not (found := [*islice(self.each, 2)]):
            raise InputError(f"{self.name} has no graph")
        if found[1:]:
            cure = "only the commands count and query take them all, without --checkpoint"
            raise InputError(f"{self.name} has several graphs; {cure}")
        return found[0]


def open_data(symbol: str, path: str, is_graph: bool, limits: Limits) -> DataFile:
    """`is_graph` makes each edge of a list hold both ways. `-` is standard input."""
    if path != "-" and (os.path.isfile(path) or not os.path.exists(path)):
        return _in_text(symbol, read_source(path, limits), is_graph, limits)
    name = "<stdin>" if path == "-" else path
    try:
        # A child process reads on, and its own standard input is closed.
        pipe = open(os.dup(sys.stdin.fileno()) if path == "-" else path, "rb")  # noqa: SIM115
        first = pipe.readline(limits.file_size)
        if not pipe.isatty() and (not first or is_a_graph(first.decode("latin-1").strip())):
            lines = _lines(pipe, first, limits)
            return DataFile(name, _graphs(symbol, name, lines, is_graph, limits), True)
        with pipe:
            return _in_text(symbol, source_in(pipe, name, limits, first), is_graph, limits)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {name}: {getattr(error, 'strerror', error)}") from None


def _lines(pipe: BinaryIO, first: bytes, limits: Limits) -> Iterator[str]:
    with pipe:
        rest = iter(lambda: pipe.readline(limits.file_size), b"")
        yield from (line.decode("latin-1") for line in chain([first], rest))


def _in_text(symbol: str, source: Source, is_graph: bool, limits: Limits) -> DataFile:
    """A word can be valid graph6 by chance, as `Bo` is. So a second line has to agree, and where
    no graph is asked for, short words are names.
    """
    top = [*islice(filter(None, map(str.strip, StringIO(source.text))), 2)]
    is_named_so = source.name.endswith((".g6", ".s6", ".d6")) or source.text.startswith(">>")
    are_names = not is_graph and all(line.isalpha() and len(line) < 4 for line in top)
    if not top or not (is_named_so or (all(map(is_a_graph, top)) and not are_names)):
        return DataFile(source.name, iter([ListFile(symbol, source, is_graph)]), False)
    graphs = _graphs(symbol, source.name, StringIO(source.text), is_graph, limits)
    return DataFile(source.name, graphs, len(top) > 1)


def _graphs(
    symbol: str, name: str, lines: Iterable[str], is_graph: bool, limits: Limits
) -> Iterator[Listing]:
    for number, line in enumerate(map(str.strip, lines), 1):
        place = Place(Source(name, line, number), 0)
        if is_graph and is_directed(line):
            raise InputError("this is a directed graph; give it with --data", place)
        if line:
            yield read_graph(symbol, line, place, limits)
