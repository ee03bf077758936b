"""McKay's graph6, digraph6 and sparse6: one graph a line, six bits to a character."""

import re
from collections.abc import Container, Iterator
from functools import lru_cache
from itertools import compress

from wfomc.errors import InputError, Place
from wfomc.limits import Limits
from wfomc.logic.origins import Listing, Vertices

_Arc = tuple[int, int]
_LINE = re.compile(r"(?:>>(?:graph|digraph|sparse)6<<)?([&:]?)(~~[?-~]{6}|~[?-~]{3}|[?-}])([?-~]*)")
_BITS = {63 + six: f"{six:06b}" for six in range(64)}
_MOST_REMEMBERED = 100  # vertices, for the tables that all graphs of one size share


def is_a_graph(line: str) -> bool:
    return _parts(line) is not None


def is_directed(line: str) -> bool:
    return line.removeprefix(">>digraph6<<").startswith("&")


def read_graph(symbol: str, line: str, place: Place, limits: Limits) -> Listing:
    """An edge holds both ways."""
    if (parts := _parts(line)) is None:
        cause = "incremental sparse6 is not supported; convert it with nauty's copyg"
        raise InputError("this line is not graph6", place, cause * line.startswith(";"))
    mark, size, bits = parts
    limits.check("ground_size", size, "this graph", place)
    if mark == "&":
        arcs = [divmod(one.start(), size) for one in re.finditer("1", bits)]
    else:
        edges = [*(_sparse_edges if mark else _dense_edges)(size, bits)]
        arcs = [*edges, *[(y, x) for x, y in edges]]
    return Listing(symbol, _numerals(size), tuple(arcs), Vertices.NUMBERED)


def graph_text(arcs: Container[tuple[int, ...]], size: int, is_directed: bool) -> str:
    """In graph6 or digraph6."""
    start, pairs = layout_of(size, is_directed)
    return start + _in_sixes("".join("01"[pair in arcs] for pair in pairs))


def layout_of(size: int, is_directed: bool) -> tuple[str, list[_Arc]]:
    """How a line starts, and the pair that each of its further bits is for."""
    pairs = [(x, y) for x in range(size) for y in range(size)] if is_directed else _pairs(size)
    escapes, width = (0, 6) if size < 63 else (1, 18) if size < 258048 else (2, 36)
    return "&" * is_directed + "~" * escapes + _in_sixes(f"{size:0{width}b}"), list(pairs)


def _in_sixes(bits: str) -> str:
    sixes = (bits[start : start + 6].ljust(6, "0") for start in range(0, len(bits), 6))
    return "".join(chr(63 + int(six, 2)) for six in sixes)


def _parts(line: str) -> tuple[str, int, str] | None:
    """The mark of its format, the number of vertices, and the bits without their padding."""
    if (match := _LINE.fullmatch(line)) is None:
        return None
    mark, digits, bits = match[1], match[2], match[3].translate(_BITS)
    size = int(digits[len(digits) // 4 :].translate(_BITS), 2)
    if mark == ":":
        return mark, size, bits
    needed = size * size if mark else size * (size - 1) // 2
    is_whole = 0 <= len(bits) - needed < 6 and "1" not in bits[needed:]
    return (mark, size, bits[:needed]) if is_whole else None


def _pairs(size: int) -> Iterator[_Arc]:
    return ((x, y) for y in range(size) for x in range(y))


@lru_cache(maxsize=4)
def _few_pairs(size: int) -> list[_Arc]:
    return [*_pairs(size)]


@lru_cache(maxsize=4)
def _numerals(size: int) -> tuple[str, ...]:
    return tuple(map(str, range(size)))


def _dense_edges(size: int, bits: str) -> Iterator[_Arc]:
    pairs = _few_pairs(size) if size <= _MOST_REMEMBERED else _pairs(size)
    return compress(pairs, bits.encode().replace(b"0", b"\0"))


def _sparse_edges(size: int, bits: str) -> Iterator[_Arc]:
    """Each word may step to the next vertex, and then names a neighbour or a later vertex."""
    width, vertex = (size - 1).bit_length(), 0
    for start in range(0, len(bits) - width, width + 1):
        vertex += bits[start] == "1"
        other = int(bits[start + 1 : start + 1 + width] or "0", 2)
        if max(vertex, other) >= size:
            return
        if other > vertex:
            vertex = other
        else:
            yield other, vertex
