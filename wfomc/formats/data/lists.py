"""Reading a list of tuples or of edges, one a line."""

import re
from typing import NamedTuple

from wfomc.errors import InputError, Place, Source
from wfomc.formats.context import Context
from wfomc.formats.data.base import IsElement
from wfomc.formats.data.cells import Row, rows_of
from wfomc.formats.data.headers import is_number, split_off_header
from wfomc.formats.names import NUMERAL, written
from wfomc.logic.origins import Listing

_ENDS = ("source|src|from", "target|tgt|dst|to")
_MISSING = re.compile(r"nan|NaN|-?[iI]nf(inity)?|[nN]/[aA]|<NA>|null|NULL|#[A-Z/0]+[!?]|#N/A")
_OTHER_FORMATS = {
    r"(?m)^p[ \t]+(edge|col|tw)[ \t]+[0-9]+[ \t]+[0-9]+": "DIMACS",
    r"\A%%MatrixMarket": "Matrix Market",
    r"\A\s*<(\?xml|graphml)": "XML",
    r"(?i)\A\s*(strict\s+)?(di)?graph\s*\w*\s*[{\[]": "DOT or GML",
    r"(?i)\A\s*\*(vertices|network)": "Pajek",
}


class ListFile(NamedTuple):
    symbol: str
    source: Source
    is_graph: bool  # so each edge holds both ways, and a row of one cell is a vertex

    @property
    def names(self) -> tuple[str, ...]:
        rows = (row for each in (False, True) for row in rows_of(self.source, each))
        return tuple(dict.fromkeys(written(cell) for row in rows for cell in row.cells))

    def read(self, arity: int, is_element: IsElement, context: Context) -> Listing:
        return _read_list(self, arity, is_element, context)


def _read_list(file: ListFile, arity: int, is_element: IsElement, context: Context) -> Listing:
    _refuse_other_formats(file.source)
    every = rows_of(file.source, is_one_column=arity == 1)
    rows = _without_empty_columns([row for row in every if not row.is_comment])
    header, body = split_off_header(rows, arity, is_element, context)
    _check_comments(every, body, arity, context)
    columns = _columns(file, header, body, arity, context)
    places: dict[str, Place] = {}
    tuples = []
    for row in body:
        cells = _tuple(row, columns, file)
        for cell in cells:
            places.setdefault(cell, row.place)
        tuples += [cells] * (len(cells) == arity)
    _check_gaps(places, bool(tuples), context)
    if header is None and arity == 2:
        _check_first_numbers(body, context)
    names = list(places)
    if all(NUMERAL.fullmatch(name) and len(name) < 20 for name in names):
        names.sort(key=int)
    position = {name: i for i, name in enumerate(names)}
    found = [tuple(position[cell] for cell in cells) for cells in tuples]
    found += [edge[::-1] for edge in found] * file.is_graph
    listing = Listing(file.symbol, tuple(map(written, names)), tuple(found))
    return listing._replace(places=tuple(places[name] for name in names))


def _refuse_other_formats(source: Source) -> None:
    for pattern, name in _OTHER_FORMATS.items():
        if match := re.search(pattern, source.text):
            cure = "convert it to graph6 or to a list of edges, or read it with NetworkX in Python"
            raise InputError(f"this looks like {name}; {cure}", Place(source, match.start()))


def _without_empty_columns(rows: list[Row]) -> list[Row]:
    """A table may start in a spreadsheet's second column, though its title does not."""
    wide = [row.cells for row in rows if row.cells[1:]]
    margin = min((next(i for i, cell in enumerate(cells) if cell) for cells in wide), default=0)
    return [row._replace(cells=row.cells[margin:] or row.cells) for row in rows]


def _columns(
    file: ListFile, header: Row | None, body: list[Row], arity: int, context: Context
) -> list[int]:
    """Those that hold the tuples."""
    names = [cell.lower() for cell in header.cells] if header else []
    ends = [[i for i, name in enumerate(names) if re.fullmatch(end, name)] for end in _ENDS]
    if arity == 2 and all(len(found) == 1 for found in ends):
        return [found[0] for found in ends]
    start = int(len(names) > arity and not names[0])  # the index that pandas writes
    wide = [row for row in body if len(row.cells) > start + arity]
    if wide and not file.is_graph:
        raise _misfit(wide[0], file, arity)
    if wide:
        _check_further_columns(wide, body, start, header is not None, context)
    return [*range(start, start + arity)]


def _check_further_columns(
    wide: list[Row], body: list[Row], start: int, has_header: bool, context: Context
) -> None:
    """Those of a graph may hold weights. But the file may also be no list of edges at all."""
    place, width = wide[0].place, len(wide[0].cells)
    if len(body) in (width, width - 1) and all({*row.cells[1:]} <= {"0", "1"} for row in body):
        raise InputError("this looks like an adjacency matrix; list the edges, one a line", place)
    is_table = all(len(row.cells) in (1, width) for row in body)
    are_weights = all(is_number(cell) for row in wide for cell in row.cells[start + 2 :])
    if not has_header and not (is_table and are_weights):
        note = "a name with a blank needs quotes; under a header such as 'from,to,label', "
        raise InputError("an edge has two ends", place, f"{note}other columns are ignored")
    context.warn(
        "only the first two columns are read as an edge; to say so, call them 'from' and 'to' in "
        "a header",
        place,
    )


def _tuple(row: Row, columns: list[int], file: ListFile) -> list[str]:
    """Or a vertex by itself."""
    cells = [row.cells[i] if i < len(row.cells) else "" for i in columns]
    if all(cells):
        return cells
    # `0 1` among `1,2` and `2,3` is no vertex.
    is_one_name = not re.search(r"[\t;,|]|^[-0-9]+ +[-0-9]+$", cells[0])
    if file.is_graph and cells[0] and (is_one_name or '"' in row.place.line_text):
        return cells[:1]
    raise _misfit(row, file, len(columns))


def _misfit(row: Row, file: ListFile, arity: int) -> InputError:
    found = sum(map(bool, row.cells))
    message = f"'{file.symbol}' needs {arity} to a row, but this one has {found} element"
    note = "all rows need the same separator, and a name that has it needs quotes"
    return InputError(message + "s" * (found != 1), row.place, note)


def _check_comments(every: list[Row], body: list[Row], arity: int, context: Context) -> None:
    """A name can start with '#', as a hashtag does."""
    names = {cell for row in body for cell in row.cells}
    for row in (row for row in every if row.is_comment and len(row.cells) == arity):
        mark = row.place.line_text.lstrip()[0]
        first = mark + row.cells[0]
        if row.cells[0] and (first in names or not names or _MISSING.fullmatch(first)):
            context.warn("this row is read as a comment; put a name like it in quotes", row.place)


def _check_gaps(places: dict[str, Place], has_tuples: bool, context: Context) -> None:
    """The signs of a faulty export."""
    for cell in filter(_MISSING.fullmatch, places):
        context.warn(
            f"'{cell}' looks like a missing value, but is read as an element", places[cell]
        )
    if places and not has_tuples:
        context.warn(
            "every row has one vertex, so the graph has no edge", next(iter(places.values()))
        )


def _check_first_numbers(body: list[Row], context: Context) -> None:
    """Many programs write the numbers of vertices and of edges in the first line."""
    vertices = {cell for row in body[1:] for cell in row.cells}
    counts = [str(len(vertices)), str(len(body) - 1)]
    if body[2:] and body[0].cells in (counts, counts[:1]):
        context.warn(
            "this row could count the vertices or the edges, but is read as data; "
            "put '#' before such counts, or a header such as 'from to' above data",
            body[0].place,
        )
