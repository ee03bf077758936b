"""Variable orders for the diagrams and for elimination."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from heapq import heapify, heappop, heappush

from wfomc.grounding.decomposition import decompose

Scope = Collection[int]

# A longer scope makes all its variables neighbours, which says little and costs its square.
_LONGEST_SCOPE = 100


def maximum_cardinality_search(
    variables: Collection[int], scopes: Sequence[Scope], ties: Mapping[int, int]
) -> list[int]:
    """Tarjan and Yannakakis's MCS: next is the variable with the most neighbours already placed.

    Among equals, the one with the highest value in `ties` goes first.
    """
    neighbours: dict[int, set[int]] = defaultdict(set)
    for scope in scopes:
        for variable in scope if len(scope) <= _LONGEST_SCOPE else ():
            neighbours[variable].update(scope)
    placed_neighbours = dict.fromkeys(variables, 0)
    heap = [(0, -ties.get(variable, 0), variable) for variable in variables]
    heapify(heap)
    order = []
    while heap:
        _, _, variable = heappop(heap)
        if placed_neighbours.pop(variable, None) is None:
            continue
        order.append(variable)
        for other in neighbours[variable] & placed_neighbours.keys():
            placed_neighbours[other] += 1
            heappush(heap, (-placed_neighbours[other], -ties.get(other, 0), other))
    return order


def decomposition_order(variables: Collection[int], scopes: Sequence[Scope]) -> list[int]:
    """An elimination order whose width is that of a min-fill tree decomposition."""
    short = [list(scope) for scope in scopes if len(scope) <= _LONGEST_SCOPE]
    tree = decompose({*variables, *(v for scope in short for v in scope)}, short)
    top_down = dict.fromkeys(v for bag in tree.top_down() for v in sorted(bag.variables))
    return [variable for variable in reversed(top_down) if variable in variables]
