"""Telling a file's format: from its suffix, unless its content can only be of another."""

import os
import re

from wfomc.errors import InputError, Source, expect

FORMATS = ("wfomcs", "mln", "list", "cnf", "opb")
_SUFFIXES = {
    ".wfomcs": "wfomcs",
    ".mln": "mln",
    ".in": "list",
    ".txt": "list",
    ".cnf": "cnf",
    ".dimacs": "cnf",
    ".opb": "opb",
}

# Each of these is a syntax error in every format but those that it stands for.
_DIMACS_HEADER = r"(?m)^[ \t]*p[ \t]+[pw]{0,2}cnf[ \t]+[0-9]"
_OPB_START = r"\s*(\*|m(in|ax):|[-+]?\s*[0-9]+\s*~?x[0-9]+\b[^;]{0,100000};)"
_DOMAIN_LINE = r"(?m)^[ \t]*[^\W\d]\w*[ \t]*=[ \t]*(\{|[0-9]+[ \t]*$)"
_BACKSLASHED = r"\\(forall|exists)|[∀∃]"
_MARKOV_RULE = r"(?m)^[ \t]*[-+]?[0-9.][-+0-9./eE]*[ \t]+[\w\\(~¬∀∃]|\.[ \t]*$"
_LISTED = r"(?<![\w\\])(V|E|E[<>!=]+[0-9]+) [a-z][0-9]* |==>"


def format_of(source: Source, given: str | None) -> str:
    expect("format", given, str | None, f"one of {', '.join(FORMATS)}")
    if given is not None and given not in FORMATS:
        raise InputError(f"unknown format '{given}'; choose from {', '.join(FORMATS)}")
    if given is not None:
        return given
    named = format_by_suffix(source.name)
    return _by_content(source.text, named) or named


def format_by_suffix(name: str) -> str:
    stem, suffix = os.path.splitext(name.lower())
    if suffix == ".txt" and stem.endswith(tuple(_SUFFIXES)):  # as Notepad saves
        suffix = os.path.splitext(stem)[1]
    return _SUFFIXES.get(suffix, "wfomcs")


def _by_content(text: str, named: str) -> str | None:
    if re.search(_DIMACS_HEADER, text):
        return "cnf"
    if re.match(_OPB_START, text):
        return "opb"
    code = re.sub("#.*", "", text)
    domain = re.search(_DOMAIN_LINE, code)
    if domain is None:
        if re.search(_BACKSLASHED, code):
            return "mln" if named == "mln" else "wfomcs"
        return "list" if re.search(_LISTED, re.sub(r"(?m)^c\b.*", "", code)) else None
    if re.search(_MARKOV_RULE, code[: domain.start()]):
        return "mln"
    # Unless it is quantified, this is a hard rule that lacks its full stop.
    return "mln" if named == "mln" and not re.match(rf"\s*({_BACKSLASHED})", code) else "wfomcs"
