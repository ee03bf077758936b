"""The cell graph (van Bremen and Kuželka 2021), with counters.

A vertex is a kind of element: a profile, and what each of its counters still demands. Joining two
elements has a weight, and may turn each into another kind. Kinds that behave alike are merged.

Demands with no upper bound are Skolemised: "at least k" is "anything" less "at most k - 1". For a
plain existential that leaves "anything" and "none", which never change, so no counter remains.
"""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from math import prod
from operator import mul
from typing import TypeAlias, TypeVar

from wfomc.arithmetic.condition import ALWAYS, Condition
from wfomc.arithmetic.ring import Element, Ring, is_zero
from wfomc.backends.lifted.cells import Cells, Class, Gains, Position, Profile
from wfomc.backends.lifted.work import PAIR, did
from wfomc.forking import cached_property

K = TypeVar("K", bound=Hashable)
Demands: TypeAlias = tuple[Condition, ...]
Kind: TypeAlias = tuple[Profile, Demands]
# The weight of each pair of kinds that two elements can become by being joined.
Moves: TypeAlias = dict[tuple[int, int], Element]
_BATCH = 1024


def summed(entries: Iterable[tuple[K, Element]]) -> dict[K, Element]:
    """The total for each key, without the zeros."""
    totals: dict[K, Element] = {}
    steps = 1
    for steps, (key, value) in enumerate(entries, 2):
        known = totals.get(key)
        totals[key] = value if known is None else known + value
        if steps % _BATCH == 0:
            did(_BATCH)
    did(steps % _BATCH)
    return {key: total for key, total in totals.items() if not is_zero(total)}


def after(demands: Demands, gains: Gains) -> Demands | None:
    """None if a demand can no longer be met."""
    if not any(gains):
        return demands
    result = []
    for demand, gain in zip(demands, gains, strict=True):
        rest = demand.after(gain) if gain and demand != ALWAYS else demand
        if rest.bound < 0:
            return None
        result.append(Condition("=", 0) if rest == Condition("<=", 0) else rest)
    return tuple(result)


def is_met(demands: Demands) -> bool:
    return all(demand.holds(0) for demand in demands)


def _skolemised(demand: Condition) -> list[tuple[int, Condition]]:
    """Signed demands that add up to this one. Each is ALWAYS, a congruence or an upper bound."""
    if demand.modulus:
        return [(1, demand)]
    if demand.comparison in (">=", "!="):
        return [(1, ALWAYS), *((-sign, part) for sign, part in _skolemised(demand.negated()))]
    return [] if demand.bound < 0 else [(1, Condition("=", 0) if demand.bound == 0 else demand)]


def starting_kinds(
    cells: Cells, of: Class, conditions: Sequence[Condition], ring: Ring
) -> dict[Kind, Element]:
    """The weight of each kind for an element that is not joined to any other yet."""

    def entries() -> Iterator[tuple[Kind, Element]]:
        for (profile, heads, own), weight in cells.cells(of).items():
            demands = [
                ALWAYS if head is None else c if head else c.negated()
                for c, head in zip(conditions, heads, strict=True)
            ]
            rests = [demand.after(gain) for demand, gain in zip(demands, own, strict=True)]
            for signed in product(*map(_skolemised, rests)):
                sign = prod(sign for sign, _ in signed)
                yield (profile, tuple(demand for _, demand in signed)), ring.embed(weight) * sign

    return summed(entries())


def twisted(start: dict[Kind, Element], moduli: Sequence[int], ring: Ring) -> dict[Kind, Element]:
    """The kinds without their congruences, with weights that are the moduli times too large.

    For a k-th root of unity w, the sum of w^(j(g - r)) over all j is k if g = r mod k, and else 0.
    So an element picks a j, its twist, and then each gain only multiplies its weight by w^j.
    """

    def choices(demand: Condition, modulus: int) -> Iterator[tuple[int, Element]]:
        if not demand.modulus:
            yield 0, modulus or 1
        for twist in range(0, ring.roots, ring.roots // modulus) if demand.modulus else ():
            weight = ring.root(-twist * demand.bound)
            yield twist, weight if demand.comparison == "=" else weight * -1 + modulus * (not twist)

    def entries() -> Iterator[tuple[Kind, Element]]:
        for (profile, demands), weight in start.items():
            rests = tuple(ALWAYS if demand.modulus else demand for demand in demands)
            for chosen in product(*map(choices, demands, moduli)):
                twists, factors = zip(*chosen, strict=True)
                yield (profile._replace(twists=twists), rests), prod(factors, start=weight)

    return summed(entries())


@dataclass
class Graph:
    """Kinds are numbered from 0."""

    ring: Ring
    # For each class of the evidence, the weight of each kind that its elements can start as.
    starts: list[dict[int, Element]]
    accepts: list[bool]
    # By the second element's position after the first, then by the two kinds.
    moves: dict[Position, list[list[Moves]]]
    exact: "Graph | None" = None  # the one whose weights these balls are around
    kinds: Sequence[Kind] = ()  # for each number, one that it stands for

    @property
    def size(self) -> int:
        return len(self.accepts)

    def _each_move(self) -> Iterator[tuple[int, int]]:
        for table in self.moves.values():
            for a, row in enumerate(table):
                for b, outcomes in enumerate(row):
                    for new_a, new_b in outcomes:
                        yield from ((a, new_a), (b, new_b))

    @cached_property
    def is_static(self) -> bool:
        """Whether elements keep their kinds, so that there is nothing to count."""
        return all(old == new for old, new in self._each_move())

    @cached_property
    def futures(self) -> list[set[int]]:
        """The kinds that each kind can become, itself among them."""
        futures = [{kind} for kind in range(self.size)]
        steps = {(old, new) for old, new in self._each_move() if old != new}
        while late := [(old, new) for old, new in steps if not futures[new] <= futures[old]]:
            for old, new in late:
                futures[old] |= futures[new]
        return futures

    @cached_property
    def distances(self) -> list[int]:
        """The fewest joins after which each kind can have met its demands."""
        distances = [0 if accepts else self.size for accepts in self.accepts]
        steps = set(self._each_move())
        while late := [(old, new) for old, new in steps if distances[new] + 1 < distances[old]]:
            for old, new in late:
                distances[old] = min(distances[old], distances[new] + 1)
        return distances

    def joins(self, position: Position) -> list[list[Element]]:
        """The weight of joining two kinds. Precondition: the graph is static."""
        zero = self.ring.zero
        return [[next(iter(moves.values()), zero) for moves in row] for row in self.moves[position]]

    def in_ring(self, ring: Ring) -> "Graph":
        if not ring.precision:
            return self

        def around(weights: dict[K, Element]) -> dict[K, Element]:
            return {key: ring.around(weight) for key, weight in weights.items()}

        moves = {p: [list(map(around, row)) for row in table] for p, table in self.moves.items()}
        return Graph(ring, list(map(around, self.starts)), self.accepts, moves, self, self.kinds)

    def simplified(self) -> "Graph":
        graph = self
        while True:
            useful = graph._useful_kinds()
            pruned = graph._quotient({kind: i for i, kind in enumerate(useful)})
            merged = pruned._quotient(pruned._equivalent_kinds())
            if merged.size == graph.size:
                return merged
            graph = merged

    def _useful_kinds(self) -> list[int]:
        """Those that an element can reach, and from which it can meet its demands."""
        reachable = {
            kind for start in self.starts for first in start for kind in self.futures[first]
        }
        return [
            k for k in sorted(reachable) if any(self.accepts[later] for later in self.futures[k])
        ]

    def _equivalent_kinds(self) -> dict[int, int]:
        """The coarsest partition whose blocks move alike, by refinement."""
        blocks = [int(accepts) for accepts in self.accepts]
        while True:
            numbers: dict[Hashable, int] = {}
            refined = [
                numbers.setdefault((blocks[kind], *self._behaviour(kind, blocks)), len(numbers))
                for kind in range(self.size)
            ]
            if len(numbers) in (len(set(blocks)), self.size):
                return dict(enumerate(refined))
            blocks = refined

    def _behaviour(self, kind: int, blocks: list[int]) -> Iterator[Hashable]:
        for table in self.moves.values():
            for moves in (*table[kind], *(row[kind] for row in table)):
                yield frozenset(
                    summed(((blocks[a], blocks[b]), w) for (a, b), w in moves.items()).items()
                )

    def _quotient(self, image: dict[int, int]) -> "Graph":
        """Kinds with one image are merged, and kinds with none are dropped."""
        if len(set(image.values())) == self.size:
            return self
        members = {new: old for old, new in image.items()}
        kept = [members[new] for new in range(len(members))]

        def mapped(moves: Moves) -> Moves:
            return summed(
                ((image[a], image[b]), w)
                for (a, b), w in moves.items()
                if a in image and b in image
            )

        return Graph(
            self.ring,
            [
                summed((image[k], w) for k, w in start.items() if k in image)
                for start in self.starts
            ],
            [self.accepts[kind] for kind in kept],
            {
                p: [[mapped(table[a][b]) for b in kept] for a in kept]
                for p, table in self.moves.items()
            },
            kinds=[self.kinds[kind] for kind in kept] if self.kinds else (),
        )


def build_graph(
    cells: Cells,
    starts: Sequence[dict[Kind, Element]],
    positions: Sequence[Position],
    ring: Ring,
    longest: Mapping[str, int] | None = None,
) -> Graph:
    """Two cycles of a domain never meet if together they are longer than its `longest`."""
    kinds = list(dict.fromkeys(kind for start in starts for kind in start))
    numbers = {kind: i for i, kind in enumerate(kinds)}
    embedded: dict[object, Element] = {}

    def number(kind: Kind) -> int:
        if kind not in numbers:
            numbers[kind] = len(kinds)
            kinds.append(kind)
        return numbers[kind]

    def outcomes(
        first: Kind, second: Kind, position: Position
    ) -> Iterator[tuple[tuple[int, int], Element]]:
        domain, _, length, twists, _ = first[0]
        other_domain, _, other_length, others, _ = second[0]
        if longest and domain == other_domain and length + other_length > max(longest[domain], 2):
            return
        table = cells.pair(first[0]._replace(twists=()), second[0]._replace(twists=()), position)
        for (gains, other_gains), weight in table.items():
            mine, theirs = after(first[1], gains), after(second[1], other_gains)
            if mine is not None and theirs is not None:
                if weight not in embedded:
                    embedded[weight] = ring.embed(weight)
                turn = sum(map(mul, (*twists, *others), (*gains, *other_gains)))
                turned = embedded[weight] * ring.root(turn) if turn else embedded[weight]
                yield (number((first[0], mine)), number((second[0], theirs))), turned

    found: dict[tuple[Position, int, int], Moves] = {}
    for latest, _ in enumerate(kinds):  # which grows as new kinds turn up
        did(len(positions) * (latest + 1), PAIR)
        for position, other in product(positions, range(latest + 1)):
            for a, b in {(latest, other), (other, latest)}:
                found[position, a, b] = summed(outcomes(kinds[a], kinds[b], position))
    every = range(len(kinds))
    return Graph(
        ring,
        [{numbers[kind]: weight for kind, weight in start.items()} for start in starts],
        [is_met(demands) for _, demands in kinds],
        {p: [[found[p, a, b] for b in every] for a in every] for p in positions},
        kinds=kinds,
    ).simplified()
