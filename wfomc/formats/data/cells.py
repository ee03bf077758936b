"""Cutting a list into rows of cells, as people, programs and spreadsheets save one."""

import csv
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from wfomc.errors import InputError, Place, Source

_SEPARATORS = "\t;,|"  # of two that are equally common, the first is taken
_LINES_TO_TELL = 1000
_IN_QUOTES = re.compile(r'"[^"]*"')
# A remark after a row, or the attributes that NetworkX writes there.
_TAIL = re.compile(r"""("[^"]*")|\s#\s.*|\s\{(['"].*)?\}$""")
_WORD = re.compile(r"""(?:"((?:[^"]|"")*)"|'([^']*)'|(\S+))(?:\s+|$)""")
_OTHER_QUOTES = re.compile("'(.*)'|“(.*)”|‘(.*)’")
_DECIMAL = re.compile(r"-?\d{1,30}(\.0+|(\.\d+)?[eE][-+]\d\d?)")
# What Markdown puts around a block, and under the header of a table.
_MARKUP = re.compile(r"\s*(```\w*|[-|:= ]*[-=]{3}[-|:= ]*)\s*")
_ARROWS = ("--", "->", "-", "→")


class Row(NamedTuple):
    cells: list[str]
    place: Place
    is_comment: bool = False


def rows_of(source: Source, is_one_column: bool = False) -> list[Row]:
    """Those that are not empty. In one column, blanks do not separate."""
    lines = list(_lines(source))
    if lines and (stated := re.fullmatch(r'"?sep=(.)"?', lines[0][0].strip(" "))):
        separator, lines = stated[1], lines[1:]
    else:
        separator = _separator([text for text, _ in lines if not _is_comment(text)])
    rows = []
    for text, place in lines:
        if _is_comment(text):
            rows.append(Row(re.split(r"[\s;,|]+", text.strip().lstrip("#%/")), place, True))
        elif cells := _cells(_bare(text), separator, is_one_column, place):
            rows.append(Row(cells, place))
    return rows


def _lines(source: Source) -> Iterator[tuple[str, Place]]:
    for line in re.finditer(r"(?m)^.*\S.*$", source.text):
        if not _MARKUP.fullmatch(line[0]):
            yield line[0], Place(source, line.start())


def _is_comment(line: str) -> bool:
    return line.lstrip().startswith(("#", "%", "//"))


def _bare(line: str) -> str:
    """Without its tail, and without the brackets of a tuple such as `(0, 1),`."""
    if "#" in line or "{" in line:
        line = _TAIL.sub(lambda match: match[1] or "", line)
    bracketed = re.fullmatch(r"\s*[(\[{]([^][(){}]*)[])}][,;]?\s*", line)
    return bracketed[1] if bracketed else line


def _separator(lines: list[str]) -> str:
    """The one that most lines have between two cells, or "" for blanks."""
    texts = [_IN_QUOTES.sub("x", _bare(line)).strip() for line in lines[:_LINES_TO_TELL]]
    texts = [bare for text in texts if (bare := text.strip(_SEPARATORS))]
    votes = Counter(next((s for s in _SEPARATORS if s in text), "") for text in texts)
    # A line of one word has no say.
    votes[""] -= sum(not re.search(rf"[\s{_SEPARATORS}]", text) for text in texts)
    best = max([*_SEPARATORS, ""], key=lambda separator: votes[separator])
    return best if votes[best] else ""


def _cells(line: str, separator: str, is_one_column: bool, place: Place) -> list[str]:
    if separator:
        try:
            (cells,) = csv.reader([line], delimiter=separator, skipinitialspace=True)
        except csv.Error as error:
            raise InputError(f"cannot read this row: {error}", place) from None
    elif is_one_column and not re.fullmatch(r'[-0-9\s]*|\s*".*', line.strip(_SEPARATORS)):
        cells = [line.strip().strip(_SEPARATORS)]
    else:
        words = _WORD.finditer(line.strip().strip(_SEPARATORS).strip())
        cells = [(word[1] or "").replace('""', '"') or word[2] or word[3] or "" for word in words]
        cells = cells[::2] if len(cells) == 3 and cells[1] in _ARROWS else cells
    if line.count('"') % 2:
        raise InputError("a quote in this row is never closed; keep each row on one line", place)
    cells = [_plain(cell.strip()) for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _plain(cell: str) -> str:
    """A spreadsheet may write 3 as 3.0, and NumPy as 3.000e+00."""
    if cell.isdecimal():
        return cell if cell.isascii() else unicodedata.normalize("NFKC", cell)
    if _DECIMAL.fullmatch(cell) and (number := Decimal(cell)) == int(number):
        return str(int(number))
    quoted = _OTHER_QUOTES.fullmatch(cell)
    return quoted[quoted.lastindex or 0] if quoted else cell
