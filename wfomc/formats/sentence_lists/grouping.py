"""Warning where FastWFOMC.jl would group a listed sentence in another way than we do.

It first cuts the line at every " & ", which also ends the scope of the quantifiers before it.
Within a piece it gives the connectives no precedence, and applies them from left to right.
"""

import re
from collections.abc import Callable, Iterator
from functools import reduce
from typing import NamedTuple

from wfomc.errors import Place
from wfomc.formats.context import Context

_TOKEN = re.compile(
    r"(?P<quantifier>~?\s*(?<!\w)(?P<kind>V|E|E\s*[<>!=]+\s*[0-9]+)\s+(?P<variable>[^\W\d]\w*))"
    r"|(?P<connective><=>|==>|<==|[&|^])|[()]"
)
# Each connective's looseness, and its meaning on truth tables.
_CONNECTIVES: dict[str, tuple[int, Callable[[int, int], int]]] = {
    "&": (0, lambda a, b: a & b),
    "|": (1, lambda a, b: a | b),
    "==>": (2, lambda a, b: ~a | b),
    "<==": (2, lambda a, b: a | ~b),
    "<=>": (3, lambda a, b: ~(a ^ b)),
    "^": (3, lambda a, b: a ^ b),
}
_LONGEST_TABULATED = 14


class _Link(NamedTuple):
    """A connective of a chain of operands, all within one pair of parentheses."""

    connective: str
    offset: int
    is_cut: bool
    opens_scope: bool  # a quantifier follows it


def check_grouping(line: Context) -> None:
    """Precondition: the line parses."""
    text = line.source.text
    for links, quantifiers in _chains(text):
        if _differs(links):
            change = next(link for link in links if link.connective != links[0].connective)
            line.warn(
                "FastWFOMC.jl groups these connectives in another way: it cuts at ' & ' first, "
                "and then goes from left to right; add parentheses",
                Place(line.source, change.offset),
            )
        for quantifier in quantifiers:
            cuts = [link.offset for link in links if link.is_cut and link.offset > quantifier.end()]
            if cuts and _scope_matters(quantifier, text[cuts[0] :]):
                line.warn(
                    "this quantifier reaches to the end of the line, but in FastWFOMC.jl only to "
                    "the next ' & '; add parentheses",
                    Place(line.source, quantifier.start("kind")),
                )


def _chains(text: str) -> Iterator[tuple[list[_Link], list[re.Match[str]]]]:
    stack: list[tuple[list[_Link], list[re.Match[str]]]] = [([], [])]
    for token in _TOKEN.finditer(text):
        links, quantifiers = stack[-1]
        if token["connective"]:
            is_cut = len(stack) == 1 and text[token.start() - 1 : token.end() + 1] == " & "
            links.append(_Link(token[0], token.start(), is_cut, False))
        elif token["quantifier"]:
            quantifiers.append(token)
            links[-1:] = [link._replace(opens_scope=True) for link in links[-1:]]
        elif token[0] == "(":
            stack.append(([], []))
        else:
            yield stack.pop()
    yield stack.pop()


def _differs(links: list[_Link]) -> bool:
    """By the truth tables of both groupings, over the operands."""
    if len({link.connective for link in links}) < 2:
        return False
    if len(links) > _LONGEST_TABULATED:
        return True
    rows = range(2 << len(links))
    operands = [int("".join(str(row >> i & 1) for row in rows), 2) for i in range(len(links) + 1)]
    difference = _ours(operands, links) ^ _theirs(operands, links)
    return difference % (1 << len(rows)) != 0


def _ours(operands: list[int], links: list[_Link]) -> int:
    if not links:
        return operands[0]
    # All that follows a quantifier is one operand. Before it, the loosest connective is on top.
    outside = next((i + 1 for i, link in enumerate(links) if link.opens_scope), len(links))
    top = max(range(outside), key=lambda i: (_CONNECTIVES[links[i].connective][0], i))
    left, right = (
        _ours(operands[: top + 1], links[:top]),
        _ours(operands[top + 1 :], links[top + 1 :]),
    )
    return _CONNECTIVES[links[top].connective][1](left, right)


def _theirs(operands: list[int], links: list[_Link]) -> int:
    pieces = operands[:1]
    for link, operand in zip(links, operands[1:], strict=True):
        if link.is_cut:
            pieces.append(operand)
        else:
            pieces[-1] = _CONNECTIVES[link.connective][1](pieces[-1], operand)
    return reduce(int.__and__, pieces)


def _scope_matters(quantifier: re.Match[str], rest: str) -> bool:
    """Whether the conjuncts in `rest` mean something else inside the quantifier than beside it."""
    kind, variable = "".join(quantifier["kind"].split()), quantifier["variable"]
    if quantifier[0].startswith("~") or re.fullmatch(r"E(<.*|=0+|>=0+|!=0*[1-9].*)", kind):
        return True
    return kind != "V" and any(
        re.search(rf"\b{variable}\b", piece)
        and variable not in (token["variable"] for token in _TOKEN.finditer(piece))
        for piece in rest.split(" & ")
    )
