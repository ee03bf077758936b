"""Cutting a text into statements, and saying what is wrong with one that does not parse."""

import os
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from lark import Token

from wfomc.errors import InputError, Place, Source
from wfomc.formats.context import Context
from wfomc.formats.detection import without_comments
from wfomc.formats.first_order.diagnosis import found_at, no_arithmetic
from wfomc.formats.first_order.syntax import parse_tree, place_of
from wfomc.formats.numbers import decimal_comma
from wfomc.formats.text import read_source

# Line ends with the binary connective that may follow them, a string, or a bracket.
_LAYOUT = re.compile(r"""\n\s*(?P<connective>\^|v\s|<?=>)?|"(?:\\.|[^"\\\n])*"|[][(){}]""")
# Lines that other tools give a meaning, and that have none here.
_UNSUPPORTED = {
    r"P\(.*\)\s*=\s*[0-9.]": "a probability constraint is for learning weights; remove the line",
    r"---": "'---' separates several databases; give one to a file",
    r"[-+]?[0-9]+,[0-9]+": "",
    r"[-+(]*([0-9.]+\s*[-+*/]|[\w.]*\b(exp|sqrt|log\w*|pow|float)\s*\(|[\w.]+\([-0-9.(]*[0-9]\.)": (
        "this weight is a Python expression; write a number, or log(…) of a rational one"
    ),
}
_FOREIGN = {
    r"<->": "write '<=>'",
    r"->|==>": "write '=>'",
    r"&&?|/\\|∧": "write '^'",
    r"\|\|?|\\/|∨": "write 'v'",
    r"\\(forall|exists)|[∀∃]": "write 'forall x F' or 'exist x F'",
    r"<=(?!>)|>=|<(?!=)|>": "Alchemy's built-in arithmetic is not supported",
}
_CALCULATION = re.compile(r"\w+[ \t]*[-+*/%][ \t]*\w+")
_EXISTS_ONE = re.compile(r"(?i)\bexists?[ \t]*!")


def statements(context: Context, within: tuple[str, ...] = ()) -> Iterator[tuple[Context, Any]]:
    """Each with the context of its file, which `#include` changes."""
    text = _joined(without_comments(context.source.text))
    statement: Any
    for statement in parse_tree("alchemy", context, text, _diagnose).children:
        if not isinstance(statement, Token) or statement.type != "DIRECTIVE":
            yield context, statement
            continue
        place = place_of(context.source, statement)
        if not (named := re.fullmatch(r'#include\s*["<](.*)[">]\s*', statement)):
            raise InputError("fuzzy predicates are not supported: an atom is true or false", place)
        if named[1].endswith(".cpp"):
            raise InputError("linked-in C++ functions are not supported", place)
        source = context.includes.read(named[1], place, partial(_from_disk, named[1], context))
        if (real := os.path.realpath(source.name)) in within:
            raise InputError(f"{named[1]} includes itself", place)
        yield from statements(replace(context, source=source), (*within, real))


def _from_disk(written: str, context: Context) -> Source:
    if not os.path.isfile(context.source.name):
        raise InputError("#include needs the network as a file")
    path = os.path.join(os.path.dirname(context.source.name), written)
    if not os.path.exists(path) and os.path.isfile(written):
        path = os.path.abspath(written)  # Alchemy itself looks in the working directory
    return read_source(path, context.limits)


def _joined(text: str) -> str:
    """With the line ends inside a statement blanked."""
    depth = 0

    def blanked(match: re.Match[str]) -> str:
        nonlocal depth
        depth += (match[0] in "([{") - (match[0] in ")]}")
        return match[0].replace("\n", " ") if depth > 0 or match["connective"] else match[0]

    return _LAYOUT.sub(blanked, text)


def _diagnose(
    _: str, source: Source, offset: int | None, last: Token | None, accepted: set[str]
) -> tuple[str, int]:
    code = source.text
    at = len(code.rstrip()) if offset is None else offset
    start = at - Place(source, at).column + 1
    start += len(code[start:at]) - len(code[start:at].lstrip())
    for pattern, message in _UNSUPPORTED.items():
        if match := re.compile(pattern).match(code, start):
            return message or decimal_comma(match[0]), start
    if code.startswith("/*", at):
        return "this comment is never closed; add '*/'", at
    if (arrow := re.compile("<?=>").match(code, at)) and "_AND" in accepted:
        a = arrow[0]
        return f"a chain of '{a}' needs parentheses; Alchemy reads it as '(A {a} B) {a} C'", at
    if match := _EXISTS_ONE.search(code, start, at + 1):
        fix = "for exactly one value, mark the argument where it is declared, as in 'R(t, t!)'"
        return f"'{match[0]}' is not part of Alchemy's dialect; {fix}", match.start()
    for match in _CALCULATION.finditer(code, max(start, at - 60), at + 60):
        if match.start() < at < match.end():
            return no_arithmetic(match[0]), match.start()
    for pattern, fix in _FOREIGN.items():
        for first in (at, at - 1):
            if (match := re.compile(pattern).match(code, max(first, 0))) and match.end() > at:
                return f"'{match[0]}' is not part of Alchemy's dialect; {fix}", match.start()
    closers = [
        f"'{c}'"
        for c, name in zip(")]}", ("RPAR", "RSQB", "RBRACE"), strict=True)
        if name in accepted
    ]
    if "QUANTIFIER" in accepted:
        wanted = "a formula"
    elif "_AND" in accepted:
        wanted = f"a connective or {closers[0] if closers else 'the end of the line'}"
    elif "NAME" in accepted or "DECIMAL" in accepted:
        wanted = "a name" if "NAME" in accepted else "a number"
    else:
        wanted = " or ".join(["','"] * ("COMMA" in accepted) + closers) or "the end of the line"
    return f"expected {wanted}, found {found_at(code[at:])}", at
