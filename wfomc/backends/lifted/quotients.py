"""Multiplying and dividing the tables of a cell graph's moves.

A table acts on pairs of kinds as a matrix does. All tables commute, since a join only uses up some
of two elements' demands, and it does not matter in which order that happens. If demands only fall,
the matrix is triangular. It then has an inverse wherever a join that changes nothing has a weight.
"""

from collections.abc import Iterable
from itertools import product
from math import gcd, lcm
from typing import NamedTuple, TypeAlias

from wfomc.arithmetic.ring import Element, Ring
from wfomc.backends.lifted.graph import Graph, Moves, summed

Table: TypeAlias = list[list[Moves]]


class Scaled(NamedTuple):
    """A table of fractions, each times the scale."""

    table: Table
    scale: int

    def times(self, scale: int) -> Table:
        """The fractions times a multiple of the scale."""
        factor = scale // self.scale
        return [[{p: w * factor for p, w in moves.items()} for moves in row] for row in self.table]


def composed(first: Table, second: Table) -> Table:
    def both(moves: Moves) -> Moves:
        return summed(
            (pair, weight * factor)
            for (a, b), weight in moves.items()
            for pair, factor in second[a][b].items()
        )

    return [list(map(both, row)) for row in first]


def quiet_weights(table: Table, ring: Ring) -> dict[tuple[int, int], int] | None:
    """Of the joins that change nothing. None unless each pair with a move has a number there."""
    pairs = ((a, b) for a, row in enumerate(table) for b, moves in enumerate(row) if moves)
    weights = {(a, b): ring.constant(table[a][b].get((a, b), ring.zero)) for a, b in pairs}
    return weights if all(weights.values()) else None  # type: ignore[return-value]


def inverse(table: Table, graph: Graph) -> Scaled | None:
    """On the pairs that have a move, and zero on the others. Precondition: the graph is exact."""
    ring, futures, kinds = graph.ring, graph.futures, range(graph.size)
    changes = [(old, new) for old in kinds for new in futures[old] if new != old]
    if (
        (quiet := quiet_weights(table, ring)) is None
        or any(old in futures[new] for old, new in changes)
        or any(((old, b) in quiet) != ((new, b) in quiet) for old, new in changes for b in kinds)
    ):
        return None
    # Each change along the way can bring one more division.
    scale = lcm(*quiet.values()) ** (2 * max(map(len, futures), default=1) - 1)
    result: Table = [[{} for _ in kinds] for _ in kinds]
    for a, b in sorted(quiet, key=lambda pair: len(futures[pair[0]]) + len(futures[pair[1]])):
        onward = summed(
            (pair, weight * factor * -1)
            for (new_a, new_b), weight in table[a][b].items()
            for pair, factor in result[new_a][new_b].items()
        )
        onward[a, b] = ring.one * scale
        result[a][b] = {pair: ring.divided(w, quiet[a, b]) for pair, w in onward.items()}
    return _reduced(result, scale, ring)


def divided(table: Table, by: Scaled, ring: Ring) -> Scaled | None:
    """`by` is the divisor's inverse. None if the table has a move where the divisor has none."""
    if any(table[a][b] and not by.table[a][b] for a, b in product(range(len(table)), repeat=2)):
        return None
    return _reduced(composed(table, by.table), by.scale, ring)


def content(weights: Iterable[Element], ring: Ring) -> int:
    """The greatest common divisor of all their coefficients."""
    return gcd(*(int(c) for weight in weights for _, c in ring.terms(weight)))


def _reduced(table: Table, scale: int, ring: Ring) -> Scaled:
    common = gcd(scale, content((w for row in table for m in row for w in m.values()), ring))
    rows = [[{p: ring.divided(w, common) for p, w in m.items()} for m in row] for row in table]
    return Scaled(rows, scale // common)
