"""Telling the title and the header of a list from its data."""

import re
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

from wfomc.formats.context import Context
from wfomc.formats.data.base import IsElement
from wfomc.formats.data.cells import Row

_MOST_ROWS_ABOVE = 20  # the data
_NUMBER = re.compile(r"[-+]?[0-9]*[.,]?[0-9]+([eE][-+]?[0-9]+)?")
_HEADER_WORD = re.compile(
    r"(?i)((from|to|source|src|target|tgt|dst|dest|destination|start|end|head|tail|left|right|"
    r"first|second|third|parent|child|node|vertex|element|name|id|item|value|col|column|arg|"
    r"argument)s?[-_ .]?)+[0-9abuvxy]?"
)


class Split(NamedTuple):
    header: Row | None
    body: list[Row]


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def split_off_header(rows: list[Row], arity: int, is_element: IsElement, context: Context) -> Split:
    """What stands above the header is a title."""
    uses = Counter(cell for row in rows for cell in row.cells)

    def is_data(cell: str) -> bool:
        return is_number(cell) or (is_element(cell) if is_element else uses[cell] > 1)

    def names_columns(row: Row) -> bool:
        words = [cell for cell in row.cells if _HEADER_WORD.fullmatch(cell) and not is_data(cell)]
        return len(words) >= arity

    top = rows[:_MOST_ROWS_ABOVE]
    # Above a header there may be anything but a whole tuple.
    for i, row in enumerate(top):
        if names_columns(row):
            return Split(row, rows[i + 1 :])
        if sum(map(is_data, row.cells)) >= arity:
            break
    first = next((i for i, row in enumerate(top) if _starts_with(row, arity, is_number)), 0)
    if first and all(_starts_with(row, 1, is_number) for row in rows[first:]):
        # Words above nothing but numbers. `hub 1` is a tuple, unless a line of words follows.
        words = [i for i in range(first) if not any(map(is_number, rows[i].cells))]
        if words and not any(map(is_data, rows[words[-1]].cells)):
            return _after(rows, words[-1], arity)
    while rows[1:] and _is_a_title(rows[0], rows[1:_MOST_ROWS_ABOVE], arity, is_data):
        if rows[0].cells[1:] or " " not in rows[0].cells[0]:  # or else it is plainly a phrase
            cure = f"put '#' before a title, or a header such as '{_example(arity)}' above data"
            context.warn(f"this row is read as a title; {cure}", rows[0].place)
        rows = rows[1:]
    if not rows or any(map(is_data, rows[0].cells[:arity])):
        return Split(None, rows)
    if is_element is not None and arity > 1 and rows[1:]:
        return Split(rows[0], rows[1:])
    # The first row shares nothing with the others. If each of those does, it is the odd one out.
    is_odd = bool(rows[2:]) and all(any(map(is_data, row.cells[:arity])) for row in rows[1:])
    context.warn(
        f"this row could be a header or data, and is read as {'a header' if is_odd else 'data'}; "
        f"put '#' before a header, or a header such as '{_example(arity)}' above data",
        rows[0].place,
    )
    return Split(rows[0], rows[1:]) if is_odd else Split(None, rows)


def _starts_with(row: Row, number: int, test: Callable[[str], bool]) -> bool:
    cells = [cell for cell in row.cells if cell][:number]
    return len(cells) == number and all(map(test, cells))


def _after(rows: list[Row], last: int, arity: int) -> Split:
    """The row `last` is the header if it is wide enough, and else a title."""
    return Split(rows[last] if len(rows[last].cells) >= arity else None, rows[last + 1 :])


def _is_a_title(row: Row, below: list[Row], arity: int, is_data: Callable[[str], bool]) -> bool:
    """It has another shape than the tuples, and is not the start of a list of lone elements."""
    widths = [len(other.cells) for other in below]
    is_misfit = len(row.cells) not in (arity, *widths) and max(widths) >= arity
    return is_misfit and not any(map(is_data, row.cells))


def _example(arity: int) -> str:
    return {1: "name", 2: "from to"}.get(arity) or " ".join(f"col{i + 1}" for i in range(arity))
