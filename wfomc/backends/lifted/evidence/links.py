"""Binary evidence and weights on atoms, in polynomial time where the links have bounded treewidth.

The individuals are summed first, into a weight for each census of their kinds. Any recurrence can
go on from there, since nothing tells two elements of one kind apart any more.

A link's join is the usual one times a correction, their quotient. So it is enough to apply the
corrections here, and to leave the usual joins of all pairs to the recurrence. That is an
`elimination` on the links alone, with short numbers. Where the quotient does not exist, `arrivals`
makes all the joins among the individuals instead.
"""

from collections.abc import Callable, Iterable
from dataclasses import replace
from math import lcm
from typing import NamedTuple

from wfomc.backends.lifted.cells import FAR, Position
from wfomc.backends.lifted.censuses import Censuses
from wfomc.backends.lifted.evidence.arrivals import joined_one_by_one
from wfomc.backends.lifted.evidence.elimination import Elimination
from wfomc.backends.lifted.evidence.individuals import Individuals
from wfomc.backends.lifted.graph import Graph, Kind
from wfomc.backends.lifted.normal_form import outside
from wfomc.backends.lifted.quotients import Table, divided, inverse


class Summed(NamedTuple):
    kinds: list[Kind]
    censuses: Censuses  # of those kinds
    divisor: int = 1  # by which their weights are too large
    gradient: Callable[[], Iterable[tuple[str, Censuses]]] = tuple  # the same for each probe


def sum_individuals(graph: Graph, individuals: Individuals) -> Summed:
    """The graph has the links' positions, and its first starts are those of the individuals."""
    kinds, place_of = _kinds_of_the_census(graph.exact or graph, len(individuals.classes))
    if (found := _corrections(graph.exact or graph)) is None:
        if individuals.has_probes:
            raise outside("derivatives beside such binary evidence", None)
        joined = [(profile._replace(is_joined=True), demands) for profile, demands in kinds]
        return Summed(joined, joined_one_by_one(graph, individuals, place_of))
    corrections, scale = found
    summed = Elimination(graph, individuals, corrections, place_of)
    return Summed(kinds, summed.censuses(), scale ** len(individuals.links), summed.gradient)


def _kinds_of_the_census(graph: Graph, classes: int) -> tuple[list[Kind], dict[int, int]]:
    """Those that the usual join tells apart, and the place among them of the individuals' kinds."""
    each_kind = [{kind: graph.ring.one} for kind in range(graph.size)]
    usual = replace(graph, starts=each_kind, moves={FAR: graph.moves[FAR]}).simplified()
    firsts = {first for start in graph.starts[:classes] for first in start}
    reached = {kind for first in firsts for kind in graph.futures[first]}
    images = {kind: image for kind in sorted(reached) for image in usual.starts[kind]}
    places = {image: place for place, image in enumerate(dict.fromkeys(images.values()))}
    return [usual.kinds[image] for image in places], {k: places[i] for k, i in images.items()}


def _corrections(graph: Graph) -> tuple[dict[Position, Table], int] | None:
    """They are all multiplied by one scale, which makes their weights whole."""
    usual, found = inverse(graph.moves[FAR], graph), {}
    for position in graph.moves.keys() - {FAR}:
        if (correction := usual and divided(graph.moves[position], usual, graph.ring)) is None:
            return None
        found[position] = correction
    scale = lcm(*(correction.scale for correction in found.values()))
    return {position: correction.times(scale) for position, correction in found.items()}, scale
