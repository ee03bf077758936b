"""Joining linked elements to each other, one after another (after arXiv 2511.09174).

An element waits, with its own kind, until all its neighbours have come. After that every newcomer
joins it in the usual way, so it is only counted in a census. This needs no division, but its
numbers are as long as the count.
"""

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import replace
from typing import TypeAlias

from wfomc.arithmetic.ring import Element
from wfomc.backends.lifted.cells import FAR
from wfomc.backends.lifted.censuses import Censuses
from wfomc.backends.lifted.evidence.individuals import Individuals
from wfomc.backends.lifted.graph import Graph, Moves, summed
from wfomc.backends.lifted.joining import Joiner, members, one_of

# The kinds of the elements that wait, and the census of the others.
_State: TypeAlias = tuple[tuple[int, ...], int]
_Entries: TypeAlias = Iterator[tuple[_State, Element]]


def joined_one_by_one(
    graph: Graph, individuals: Individuals, place_of: Mapping[int, int]
) -> Censuses:
    """`place_of` has the place in a census of each kind that can still meet its demands."""
    joiner, stand_ins = Joiner(graph), _stand_ins(graph.exact or graph)
    states: dict[_State, Element] = {((), 0): graph.ring.one}
    waiting: list[int] = []
    missing = [len(neighbours) for neighbours in individuals.neighbours]
    for newcomer in individuals.in_a_line():
        states = summed(
            (((*kinds, new), others), total * (weight * factor))
            for (kinds, census), total in states.items()
            for kind, weight in graph.starts[individuals.class_of[newcomer]].items()
            for (new, others), factor in joiner.join(kind, census).items()
        )
        for index, other in enumerate(waiting):
            link = (
                (newcomer, other) if (newcomer, other) in individuals.links else (other, newcomer)
            )
            table = graph.moves[individuals.links.get(link, FAR)]
            ends = (-1, index) if link[0] == newcomer else (index, -1)
            states = summed(_joined(states, table, *ends))
        for neighbour in individuals.neighbours[newcomer]:
            missing[neighbour] -= 1
        waiting.append(newcomer)
        for done in [element for element in waiting if not missing[element]]:
            states = summed(_counted(states, waiting.index(done), stand_ins))
            waiting.remove(done)
    return summed(_by_place(states, place_of))


def _joined(states: dict[_State, Element], table: list[list[Moves]], i: int, j: int) -> _Entries:
    for (kinds, census), total in states.items():
        for pair, weight in table[kinds[i]][kinds[j]].items():
            changed = list(kinds)
            changed[i], changed[j] = pair
            yield (tuple(changed), census), total if weight == 1 else total * weight


def _counted(states: dict[_State, Element], index: int, stand_ins: Mapping[int, int]) -> _Entries:
    for (kinds, census), total in states.items():
        if kinds[index] in stand_ins:
            yield (
                (kinds[:index] + kinds[index + 1 :], census + one_of(stand_ins[kinds[index]])),
                total,
            )


def _stand_ins(graph: Graph) -> dict[int, int]:
    """For each kind that usual joins can still satisfy, the first that they cannot tell from it."""
    usual = replace(graph, moves={FAR: graph.moves[FAR]})
    firsts: dict[Hashable, int] = {}
    stand_ins = {}
    for kind, row in enumerate(graph.moves[FAR]):
        if any(graph.accepts[later] for later in usual.futures[kind]):
            moves = (frozenset((a == kind or (a,), b, w) for (a, b), w in m.items()) for m in row)
            stand_ins[kind] = firsts.setdefault((graph.accepts[kind], *moves), kind)
    return stand_ins


def _by_place(
    states: dict[_State, Element], place_of: Mapping[int, int]
) -> Iterator[tuple[tuple[int, ...], Element]]:
    for (_, census), total in states.items():
        if all(kind in place_of for kind, _ in members(census)):
            sizes = [0] * len(set(place_of.values()))
            for kind, size in members(census):
                sizes[place_of[kind]] += size
            yield tuple(sizes), total
