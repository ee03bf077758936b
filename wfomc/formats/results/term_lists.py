"""The terms of a sequence, as people paste them: a b-file, a table, or a list."""

import re
from itertools import pairwise
from typing import NamedTuple

from wfomc.errors import InputError, Place, Source

# Comments, the marks of an OEIS entry, and the `a` of `a(1) = 1`.
_LABEL = re.compile(r"#.*|^%[STU]\b|\bA[0-9]{6,}\b|\ba(?=\(-?[0-9])", re.MULTILINE)
# The lines before the first number, such as a title and `n, a(n)`.
_HEADING = re.compile(r"\A[^0-9]*\n")
_DOTS = re.compile(r"\.{2,}|…|(?:\. ){2,}\.|\.(?=\s*\Z)")
_STRAY = re.compile(r"""[^][\s0-9,;:=(){}"'`-]|-(?![0-9])|(?<=[0-9])-""")
_NUMBER = re.compile(r"(-?)0*([0-9]+)")
_INNERMOST_BRACKETS = re.compile(r"[\[({][^][(){},]*,[^][(){}]*[\])}]")
_LONGEST_INDEX = 18


class Term(NamedTuple):
    text: str
    position: int | None  # its index, if the file gives one
    place: Place


def read_terms(source: Source) -> list[Term]:
    """There is at least one, and either all have an index or none has."""
    headed = _blanked(_LABEL, source.text)
    dotted = _blanked(_HEADING, headed)
    text = _blanked(_DOTS, dotted)
    if stray := _STRAY.search(text):
        message = "expected a b-file, or whole numbers with commas between them"
        raise InputError(message, Place(source, stray.start()))
    numbers = list(_NUMBER.finditer(text))
    if not numbers:
        raise InputError(f"{source.name} has no terms")
    has_columns = _has_columns(headed)
    if _is_table(text, has_columns):
        return [
            Term(term[1] + term[2], int(index[1] + index[2]), Place(source, index.start()))
            for index, term in zip(numbers[::2], numbers[1::2], strict=True)
        ]
    if has_columns:
        message = "expected an index and a term, and no other number, in each row of this table"
        raise InputError(message, Place(source, numbers[0].start()))
    if (dots := _DOTS.search(dotted)) and dots.start() < numbers[-1].start():
        message = "the terms after these dots have no known place; drop them, or write a b-file"
        raise InputError(message, Place(source, dots.start()))
    return [Term(term[1] + term[2], None, Place(source, term.start())) for term in numbers]


def _blanked(pattern: re.Pattern[str], text: str) -> str:
    """Every offset and every line stays."""
    return pattern.sub(lambda match: re.sub(".", " ", match[0]), text)


def _has_columns(text: str) -> bool:
    """Whether the last line of the heading has a name for each cell of the row below it."""
    if (heading := _HEADING.match(text)) is None:
        return False
    names = heading[0].rstrip().rpartition("\n")[2]
    row = text[heading.end() :].partition("\n")[0]
    return any(row.count(mark) == names.count(mark) > 0 for mark in ",;")


def _is_table(text: str, has_columns: bool) -> bool:
    """Whether the numbers are pairs of an index and a term, by lines or as in `[(1, 1), (2, 3)]`.

    With a comma in it, a pair could also be two terms of a list. Without a heading, the first
    numbers then decide: indices go up evenly, or mostly by 1.
    """
    records = _INNERMOST_BRACKETS.findall(text)
    if len(records) < 2:
        records = [line for line in text.split("\n") if _NUMBER.search(line)]
    rows = [["".join(parts) for parts in _NUMBER.findall(record)] for record in records]
    if 2 * len(rows) != len(_NUMBER.findall(text)):
        return False
    if any(len(row) != 2 or len(row[0].lstrip("-")) > _LONGEST_INDEX for row in rows):
        return False
    if has_columns or not any(re.search("[,;]", record) for record in records):
        return True
    if any(record.rstrip().endswith(",") for record in records[:-1]):  # a list that is wrapped
        return False
    steps = [int(after[0]) - int(before[0]) for before, after in pairwise(rows)]
    is_even = len(steps) > 1 and len(set(steps)) == 1 and steps[0] > 0
    return is_even or 2 * steps.count(1) > len(steps)
