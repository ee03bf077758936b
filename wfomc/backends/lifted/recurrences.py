"""Choosing the recurrence for a sentence's tables, and the ring that it runs in."""

from collections.abc import Callable, Sequence
from math import lcm, prod
from typing import NamedTuple, Protocol

from wfomc.arithmetic.ball_ring import BallRing
from wfomc.arithmetic.condition import ALWAYS, Condition
from wfomc.arithmetic.ring import Element, Ring
from wfomc.backends.lifted.cell_sum import CellSum
from wfomc.backends.lifted.cells import FAR, Cells, Class, Position
from wfomc.backends.lifted.cycles import CycleCells
from wfomc.backends.lifted.graph import Graph, Kind, build_graph, starting_kinds, twisted
from wfomc.backends.lifted.graph_axioms import POSITIONS, axiom_recurrence
from wfomc.backends.lifted.incremental import Incremental, positions
from wfomc.backends.lifted.normal_form import NormalForm
from wfomc.backends.lifted.removal import Removal
from wfomc.backends.lifted.rows import Rows, factored_pairs

# With more roots of unity than this, their polynomials cost more than counters do.
_MOST_ROOTS = 12


class Recurrence(Protocol):
    def count(self, sizes: Sequence[int]) -> Element:
        """With so many elements in each class."""


class Setting(NamedTuple):
    """What a recurrence takes from n. Sizes with the same setting can share one."""

    classes: tuple[Class, ...]
    sizes: tuple[int, ...]  # of all classes but the last, unless any sizes can be asked for
    conditions: tuple[Condition, ...]  # of the counters
    components: tuple[Condition, ...]  # on their number
    reach: int
    is_alone: bool
    is_long: bool
    precision: int  # of balls; 0 is exact


class Chosen(NamedTuple):
    recurrence: Recurrence
    ring: Ring
    scale: int = 1  # each element makes the recurrence's count this many times too large


def choose(
    form: NormalForm,
    cells: Cells,
    setting: Setting,
    ring_with: Callable[[int], Ring],
    horizon: int,
) -> Chosen:
    """`ring_with` makes the exact ring, with so many roots of unity."""
    classes, sizes, conditions = setting.classes, setting.sizes, setting.conditions
    has_cycles = isinstance(cells, CycleCells)

    def starts_in(ring: Ring) -> list[dict[Kind, Element]]:
        return [starting_kinds(cells, of, conditions, ring) for of in classes]

    def working(exact: Ring) -> Ring:
        return BallRing(exact, setting.precision) if setting.precision else exact

    starts = starts_in(ring := ring_with(1))
    demands = {demand for start in starts for _, each in start for demand in each}
    has_rows = not (
        form.order or form.axioms or has_cycles or demands <= {ALWAYS, Condition("=", 0)}
    )
    if has_rows and (factors := factored_pairs(cells, starts, ring)) is not None:
        return Chosen(Rows(*factors, ring := working(ring)), ring)

    roots, scale = lcm(*(demand.modulus or 1 for demand in demands)), 1
    if 1 < roots <= (2 if setting.precision else _MOST_ROOTS):
        moduli = [c.modulus if c.modulus and roots % c.modulus == 0 else 0 for c in conditions]
        ring, scale = ring_with(roots), prod(filter(None, moduli))
        starts = [twisted(start, moduli, ring) for start in starts_in(ring)]
    longest = {of.domain: of.length for of in classes} if has_cycles and not form.order else None

    def graph_at(places: Sequence[Position]) -> Graph:
        return build_graph(cells, starts, places, ring, longest).in_ring(working(ring))

    recurrence: Recurrence
    if form.order:
        graph = graph_at(positions(setting.reach, form.is_circular))
        unordered = sum(of.domain != form.ordered_domain for of in classes)
        recurrence = Incremental(graph, sizes, unordered, horizon, setting.reach, form.is_circular)
    elif form.axioms:
        graph, shapes = graph_at(POSITIONS), {axiom.shape for axiom in form.axioms}
        in_graph = [of.domain == form.axioms[0].domain for of in classes]
        recurrence = axiom_recurrence(graph, in_graph, shapes, setting.components)
    else:
        graph = graph_at([FAR])
        recurrence = CellSum(graph) if graph.is_static and not has_cycles else Removal(graph)
    return Chosen(recurrence, graph.ring, scale)
