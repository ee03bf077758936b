"""Reading the lines that `str(problem)` puts after a text: `%% KEY VALUE`, with a value in JSON."""

import json
import re
from typing import Any

from wfomc.errors import InputError, Place, Source
from wfomc.formats.numbers import read_integer
from wfomc.limits import Limits
from wfomc.logic.origins import ATTACHED, Listing, Origin, Vertices

_KEYS = "format|ignore-clause-count|constant|closed|include|evidence|data"
_LINE = re.compile(rf'(?m)^{ATTACHED}({_KEYS}) (["\[].*|true)$\s*')


def detached(source: Source, limits: Limits) -> Origin:
    """The text without those lines, and all that they say. The format is "" unless they tell."""
    origin = Origin(source, "")
    if ATTACHED not in source.text or not (first := _LINE.search(source.text)):
        return origin
    origin = Origin(source._replace(text=source.text[: first.start()]), "")
    offset = first.start()
    while offset < len(source.text):
        place = Place(source, offset)
        if not (line := _LINE.match(source.text, offset)):
            raise InputError(f"only further '{ATTACHED.strip()}' lines can follow here", place)
        try:
            origin = _with_line(origin, line[1], json.loads(line[2]), place, limits)
        except (ValueError, RecursionError):
            raise InputError(f"this '{line[1]}' line is not as wfomc writes it", place) from None
        offset = line.end()
    return origin


def _with_line(origin: Origin, key: str, value: Any, place: Place, limits: Limits) -> Origin:
    match key, value:
        case "format", str():
            return origin._replace(format=value)
        case "ignore-clause-count", True:
            return origin._replace(ignores_clause_count=True)
        case "constant", [str(name), str(digits)] if re.fullmatch("-?[0-9]+", digits):
            constant = name, read_integer(digits, place, limits)
            return origin._replace(constants=(*origin.constants, constant))
        case "closed", str():
            return origin._replace(closed=(*origin.closed, value))
        case "include", [str(path), str(text)]:
            return origin._replace(includes=(*origin.includes, (path, Source(path, text))))
        case "evidence", [str(name), str(text)]:
            return origin._replace(databases=(*origin.databases, Source(name, text)))
        case "data", [str(symbol), list(names), list(rows), str(kind)] if _is_data(names, rows):
            listing = Listing(symbol, tuple(names), tuple(map(tuple, rows)), Vertices(kind))
            return origin._replace(data=(*origin.data, listing))
    raise ValueError


def _is_data(names: list[Any], rows: list[Any]) -> bool:
    return (
        all(isinstance(name, str) and name for name in names)
        and all(isinstance(row, list) and len(row) == len(rows[0]) for row in rows)
        and all(isinstance(i, int) and 0 <= i < len(names) for row in rows for i in row)
    )
