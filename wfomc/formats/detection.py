"""Telling a file's format: from its suffix, unless its content can only be of another."""

import os
import re
from collections.abc import Iterable

from wfomc.errors import InputError, Source, expect
from wfomc.formats.compression import inner_name

FORMATS = ("wfomcs", "mln", "alchemy", "mace4", "tptp", "list", "cnf", "opb")
_SUFFIXES = {
    ".wfomcs": "wfomcs",
    ".mln": "mln",
    ".in": "list",
    ".txt": "list",
    ".p": "tptp",
    ".ax": "tptp",
    ".tptp": "tptp",
    ".cnf": "cnf",
    ".dimacs": "cnf",
    ".opb": "opb",
}

# Each of these is a syntax error in every format but those that it stands for.
_DIMACS_HEADER = r"(?m)^[ \t]*p[ \t]+[pw]{0,2}cnf[ \t]+[0-9]"
_OPB_START = (
    r"\s*(\*|m(in|ax):|[-+]?\s*[0-9]+\s*~?"
    r"(x[0-9]+\b[^;]{0,100000};|[^\W\d][^;#/]{0,100000}[<>=≥≤≠]\s*[-+]?[0-9]+\s*;))"
)
_MACE4_LIST = r"(?m)^[^%#/\n]*?\b(formulas|clauses)[ \t]*\([ \t]*\w+[ \t]*\)[ \t]*\."
_TPTP_START = (
    r"(?:\s|%[^\n]*|/\*[\s\S]*?\*/)*+"
    r"((cnf|fof|tff|tcf|thf|tpi)\s*\(\s*(\w+|'[^'\n]*')\s*,\s*[a-z_]+\s*,|include\s*\(\s*')"
)
_DOMAIN_LINE = r"(?m)^[ \t]*[^\W\d]\w*[ \t]*=[ \t]*(\{|[0-9]+[ \t]*$|[^\n{\[:]*\.\.)"
_BACKSLASHED = r"\\(forall|exists)|[∀∃]"
_MARKOV_RULE = r"(?m)^[ \t]*[-+]?[0-9.][-+0-9./eE]*[ \t]+(?!(div|mod)[ \t])[\w\\(~¬∀∃]|\.[ \t]*$"
_OWN_CONNECTIVE = rf"->|[&∧∨→↔¬]|\)\s*\|\s*~?\w+\(|{_BACKSLASHED}"
_LISTED = r"(?<![\w\\])(V|E|E[<>!=]+[0-9]+) [a-z][0-9]* |==>"

# A comment of Alchemy's dialect. Strings, a comment without an end, and two directives are kept.
_COMMENT = r'(?s)("(?:\\.|[^"\\\n])*")|//[^\n]*|/\*.*?\*/|(/\*.*)|#(?!include\b|fuzzy\b)[^\n]*'
_ANY_DOMAIN = r"([^\W\d][\w'-]*)\s*=\s*(\{[^{}]*\}|[0-9]+)"
_DECLARATION = (
    r"(?:\*|[\w'-]+[ \t]+)?[^\W\d][\w'-]*[ \t]*\((?P<types>[\w\s'!?,-]+)\)"
    r"([ \t]+[-+.0-9][-+./0-9eE]*){0,2}[ \t]*(\n|$)"
    r"(?!\s*([&∧∨→↔=≠]|<?->|!=|\.(?![0-9])|\|(?!\s*\w+\s*\|)))"
)
# Declarations come first, so this much of a file tells its dialect.
_HEAD = 1_000_000


def without_comments(text: str) -> str:
    """Of Alchemy's dialect. Every offset and every line stays."""
    return re.sub(_COMMENT, lambda match: match[1] or match[2] or re.sub(".", " ", match[0]), text)


def _declares_a_predicate(text: str, named: str) -> bool:
    """Whether the first line that is no domain is an atom, with types where terms would stand."""
    if named in ("cnf", "opb"):
        return False
    code = without_comments(text[:_HEAD])
    start = re.match(rf"(?:\s*(?:{_ANY_DOMAIN}|\*?\w+(?=[ \t]*\n)))*+\s*", code)
    assert start is not None
    if not (first := re.compile(_DECLARATION).match(code, start.end())):
        return (
            bool(re.compile(r'#include\s*["<]|#fuzzy').match(code, start.end())) and named == "mln"
        )
    if named != "mln" and not re.search(_MARKOV_RULE, code):
        return False
    # The line may also be a comment of DIMACS or OPB, such as `c f(x)` or `*f(x)`.
    if re.search(rf"{_DIMACS_HEADER}|[0-9][ \t]*;[ \t]*$", code):
        return False
    domains = dict(re.findall(rf"(?m)^[ \t]*{_ANY_DOMAIN}", code))
    elements = {name for members in domains.values() for name in re.findall(r"\w+", members)}

    def is_an_element(name: str) -> bool:
        size = domains.get(name.rstrip("0123456789"), "")
        return name not in domains and (name in elements or size.isdecimal())

    def is_short(name: str) -> bool:
        return name not in domains and len(name.rstrip("0123456789")) <= 1

    if re.match(r"[-+]?[0-9]", first[0]):  # a soft rule
        return False
    if first[0].startswith("*") or re.search("[!?]", first["types"]):  # only a declaration's marks
        return True
    names = [name for name in re.findall(r"[\w'-]+", first["types"]) if not is_an_element(name)]
    return bool(names) and (not all(map(is_short, names)) or _has_short_types(code, domains))


def _has_short_types(code: str, domains: Iterable[str]) -> bool:
    """Whether a first line such as `P(t)` is a declaration, and not a rule without its full stop.

    It is if rules follow, none has the other dialect's connectives, and every domain is a type.
    """
    types = set(re.findall(r"(?<![\w'-])[\w'-]+(?=\s*[!?]?\s*[,)])", code))
    has_rules = re.search(_MARKOV_RULE, code) or re.search(r"(?m)^[ \t]*[-+]?logx?\(", code)
    return bool(has_rules) and not re.search(_OWN_CONNECTIVE, code) and types.issuperset(domains)


def format_of(source: Source, given: str | None) -> str:
    expect("format", given, str | None, f"one of {', '.join(FORMATS)}")
    if given is not None and given not in FORMATS:
        raise InputError(f"unknown format '{given}'; choose from {', '.join(FORMATS)}")
    named = given or format_by_suffix(inner_name(source.name))
    if given is None and (prover := _of_a_prover(source.text, named)):
        return prover
    if given in (None, "mln") and _declares_a_predicate(source.text, named):
        return "alchemy"
    return given or _by_content(source.text, named) or named


def _of_a_prover(text: str, named: str) -> str | None:
    """A network's rule can look like a statement of either."""
    if named == "mln":
        return None
    if re.search(_MACE4_LIST, text) and (named == "list" or re.search(r"end_of_list\s*\.", text)):
        return "mace4"
    is_tptp = re.match(_TPTP_START, text) and not re.search(_DOMAIN_LINE, re.sub("%.*", "", text))
    return "tptp" if is_tptp or (named == "tptp" and re.match(r"\s*(%|/\*)", text)) else None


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
