"""Choosing the order in which the cells of a class are summed, by its cost.

A plan fills some cells in `stages`, and leaves the others to a tree of `cell_tree`. The cost of
either is set by how many fields can occur, which `field_ranks` tells from the set of cells that
are left. So the cheapest plan is found by a search over those sets.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from math import comb
from typing import NamedTuple, TypeAlias

from wfomc.backends.lifted.sums.cell_tree import Binomials, Independent, Node, Pivot, Power, Product
from wfomc.backends.lifted.sums.field_ranks import FieldRanks
from wfomc.backends.lifted.sums.joins import ZERO, CellWeights, Code, Field, Joins
from wfomc.backends.lifted.sums.stages import IndependentStage, OrbitStage, Stage, TwinStage
from wfomc.backends.lifted.symmetries import small_group
from wfomc.backends.lifted.work import did

_Cells: TypeAlias = tuple[int, ...]

# What one step costs, in about 100 ns: of a stage, of a product of rows, of making a polynomial or
# a row of powers, of evaluating one, and of finding a row or a power.
_STAGE, _PRODUCT, _MAKING, _EVALUATING, _LOOKUP = 7, 7, 2, 2, 40
# And the search, for each set of cells and each factor of the joins.
_SEARCHING = 2000
# Every order of so few cells is tried. Beyond the second number, they are taken as they come.
_MOST_SEARCHED, _MOST_ORDERED = 10, 40
# Fewer symmetries do not repay the renaming, and more make each renaming too slow.
_FEWEST_SYMMETRIES, _MOST_SYMMETRIES = 3, 48


class Plan(NamedTuple):
    stages: list[Stage]
    tree: Node


class _Option(NamedTuple):
    cost: int
    tree: Node
    twins: tuple[_Cells, ...] = ()  # of each stage
    independent: _Cells = ()  # the cells of a stage before those


def cheapest_plan(
    joins: Joins, weights: CellWeights, earlier: Sequence[Iterable[Field]], size: int
) -> Plan:
    """`earlier` has the fields that the sum starts from, by how many elements they hold."""
    fields = [field for layer in earlier for field in layer]
    size -= next((held for held, layer in enumerate(earlier) if layer), 0)
    best = _Search(joins, weights, fields, size).cheapest(starts_empty=len(earlier) == 1)
    stages = twin_stages(joins, weights, best.twins, best.tree.cells)
    if best.independent:
        stages.insert(0, _first_stage(joins, weights, best.independent, is_alone=fields == [0]))
    return Plan(stages, best.tree)


def _first_stage(joins: Joins, weights: CellWeights, cells: _Cells, is_alone: bool) -> Stage:
    """`is_alone` if no other element tells the cells apart."""
    own, later = _among(weights, cells), weights.keys() - cells
    group = small_group(joins.graph, _MOST_SYMMETRIES) if is_alone else []
    group = [renaming for renaming in group if all(renaming[cell] in own for cell in own)]
    if len(group) < _FEWEST_SYMMETRIES:
        return IndependentStage(joins, own, later)
    return OrbitStage(joins, own, later, group)


def twin_stages(
    joins: Joins, weights: CellWeights, order: Sequence[_Cells], later: Iterable[int]
) -> list[Stage]:
    stages: list[Stage] = []
    for twins in reversed(order):
        stages.insert(0, TwinStage(joins, _among(weights, twins), later))
        later = [*twins, *later]
    return stages


def filling_order(joins: Joins, cells: Sequence[int], later: Sequence[int]) -> list[_Cells]:
    """The cells as sets of twins, in an order that keeps the fields few."""
    order: list[_Cells] = []
    left = _twins(joins, cells, [*cells, *later])
    masks = {twins: joins.mask(twins) for twins in left}
    later_mask = joins.mask(later)

    def variety(chosen: _Cells) -> int:
        mask = later_mask | sum(masks[twins] for twins in left if twins != chosen)
        return len({joins.rows[twins[0]] & mask for twins in (*order, chosen)})

    while left[1:] and len(masks) <= _MOST_ORDERED:
        order.append(chosen := min(left, key=variety))
        left.remove(chosen)
    return [*order, *left]


def _twins(joins: Joins, cells: Iterable[int], seen_from: Iterable[int]) -> list[_Cells]:
    groups: dict[Field, list[int]] = {}
    mask = joins.mask(seen_from)
    for cell in cells:
        groups.setdefault(joins.rows[cell] & mask, []).append(cell)
    return [*map(tuple, groups.values())]


def _among(weights: CellWeights, cells: Iterable[int]) -> CellWeights:
    return {cell: weights[cell] for cell in cells}


def _without(cells: _Cells, others: Iterable[int]) -> _Cells:
    dropped = set(others)
    return tuple(cell for cell in cells if cell not in dropped)


class _Search:
    def __init__(self, joins: Joins, weights: CellWeights, fields: list[Field], size: int) -> None:
        self._joins, self._weights, self._fields, self._size = joins, weights, fields, size
        self._all = tuple(weights)
        self._cost_of_a_set = _SEARCHING * (1 + len(joins.exponents(0)))
        self._binomials = Binomials(joins.ring)
        self._ranks = FieldRanks(joins, self._all, fields, size)
        self._most_searched = 0
        self._for_one_size: dict[_Cells, _Option] = {}
        self._for_all_sizes: dict[_Cells, _Option] = {}

    def cheapest(self, starts_empty: bool) -> _Option:
        """It searches greedily and then fully, while the best plan so far costs more than that."""
        independent, number = self._independent_sets(), len(self._all)
        best = self._with_stages_before(independent[0] if independent else ())
        for most in 0, min(number, _MOST_SEARCHED):
            if number < 3 or best.cost < self._cost_of_a_set * max(2**most, number**2):
                break
            self._most_searched = most
            self._for_one_size, self._for_all_sizes = {}, {}
            options = [best, self._one_size(self._all)]
            for cells in independent[:_MOST_SEARCHED] if starts_empty else ():
                if rest := _without(self._all, cells):
                    after = self._one_size(rest)
                    cost = (
                        _MAKING * len(cells) * self._steps(self._ranks.of_states(rest)) + after.cost
                    )
                    options.append(after._replace(cost=cost, independent=cells))
            best = min(options, key=_cost)
        return best

    def _with_stages_before(self, independent: _Cells) -> _Option:
        """The plan that needs no search."""
        order = filling_order(self._joins, _without(self._all, independent), independent)
        cost, left = 0, self._all
        for twins in order[:_MOST_ORDERED]:
            cost += _STAGE * self._steps(self._ranks.of_states(left) + 1)
            left = _without(left, twins)
        cost += _LOOKUP * self._steps(self._ranks.of_states(independent))
        return _Option(cost, self._leaf(independent), tuple(order))

    def _one_size(self, cells: _Cells) -> _Option:
        """For the cells that the stages have left, of which only the last entry is asked."""
        if cells not in self._for_one_size:
            states = self._ranks.of_states(cells)
            if self._is_independent(cells):
                options = [_Option(_LOOKUP * self._steps(states), self._leaf(cells))]
            else:
                options = [*self._splits(cells, states + 1)]
                for twins in self._pivots(cells):
                    cost, tree, order, _ = self._one_size(_without(cells, twins))
                    cost += _STAGE * self._steps(states + 1)
                    options.append(_Option(cost, tree, (twins, *order)))
            self._for_one_size[cells] = min(options, key=_cost)
        return self._for_one_size[cells]

    def _all_sizes(self, cells: _Cells) -> _Option:
        """For a node within the tree. Rows of independent cells are charged to those who ask."""
        if cells not in self._for_all_sizes:
            if self._is_independent(cells):
                options = [_Option(0, self._leaf(cells))]
            else:
                options = [*self._splits(cells, self._ranks.of_rows(cells) + 2)]
                options += [self._pivoted(cells, twins) for twins in self._pivots(cells)]
            self._for_all_sizes[cells] = min(options, key=_cost)
        return self._for_all_sizes[cells]

    def _pivoted(self, cells: _Cells, twins: _Cells) -> _Option:
        rest = self._all_sizes(others := _without(cells, twins))
        rows = self._ranks.of_rows(cells)
        tables = min(rows, self._ranks.seen_from(others, cells))
        making = _MAKING * (1 + isinstance(rest.tree, Independent))
        cost = _EVALUATING * self._steps(rows + 2) + making * self._steps(tables + 2)
        node = Pivot(self._leaf(twins), rest.tree, self._binomials, shares=tables < rows)
        return _Option(cost + _LOOKUP * self._steps(rows + 1) + rest.cost, node)

    def _splits(self, cells: _Cells, loops: int) -> Iterator[_Option]:
        """As a product, whose sums are so many nested loops, or as a power."""
        for across, parts in self._parts(cells):
            alike = self._alike(parts, cells)
            if len(alike[0]) == len(parts) > 2:
                cost, first, *_ = self._all_sizes(parts[0])
                cost += _PRODUCT * self._steps(self._ranks.of_rows(cells) + 2)
                yield _Option(cost, Power(first, parts, across, self._binomials))
                continue
            for group in alike[: None if len(cells) <= self._most_searched else 1]:
                taken = group if len(group) > 2 else group[:1]  # so many make a power
                side = tuple(sorted(chain.from_iterable(taken)))
                left, right = self._all_sizes(side), self._all_sizes(_without(cells, side))
                cost = _LOOKUP * self._steps(loops - 1) + left.cost + right.cost
                if isinstance(left.tree, Independent) and not across and not left.tree.within:
                    # Its row is the powers of one weight, so Horner's rule will do.
                    node: Node = Pivot(left.tree, right.tree, self._binomials, shares=False)
                    yield _Option(cost + (_PRODUCT - 1) * self._steps(loops), node)
                else:
                    node = Product(left.tree, right.tree, across, self._binomials)
                    yield _Option(cost + _PRODUCT * self._steps(loops), node)

    def _parts(self, cells: _Cells) -> Iterator[tuple[Code, list[_Cells]]]:
        """The finest parts, if there are several, between which all joins have one weight.

        That weight is not zero: there the stages are faster than their cost says.
        """
        codes = self._joins.codes
        for across in {codes[cells[0]][cell] for cell in cells[1:]} - {ZERO}:
            parts, left = [], list(cells)
            while left:
                part = [left.pop(0)]
                for cell in part:  # which grows
                    part += [other for other in left if codes[cell][other] != across]
                    left = [other for other in left if codes[cell][other] == across]
                parts.append(tuple(sorted(part)))
            if parts[1:]:
                yield across, parts

    def _alike(self, parts: list[_Cells], cells: _Cells) -> list[list[_Cells]]:
        """In groups whose parts have the same weights, joins and fields, cell for cell."""
        joins, outside = self._joins, _without(self._all, cells)
        if joins.ring.precision:
            return [[part] for part in parts]
        groups: dict[object, list[_Cells]] = {}
        for part in parts:
            rows = (joins.codes[cell][other] for cell in part for other in (*part, *outside))
            fields = (joins.code(field, cell) for cell in part for field in self._fields)
            groups.setdefault((*map(self._weights.get, part), *rows, *fields), []).append(part)
        return [*groups.values()]

    def _pivots(self, cells: _Cells) -> list[_Cells]:
        """The sets of twins that are worth trying first."""
        did(self._cost_of_a_set, 10)
        options = _twins(self._joins, cells, cells)
        if len(cells) <= self._most_searched:
            return options

        def variety(twins: _Cells) -> int:
            mask = self._joins.mask(left := _without(cells, twins))
            return len({self._joins.rows[cell] & mask for cell in _without(self._all, left)})

        return [min(options, key=variety)]

    def _leaf(self, cells: _Cells) -> Independent:
        return Independent(self._joins, _among(self._weights, cells))

    def _is_independent(self, cells: _Cells) -> bool:
        return len({self._joins.codes[a][b] for a in cells for b in cells}) <= 1

    def _independent_sets(self) -> list[_Cells]:
        """Some that cannot be enlarged, the largest first."""
        codes, found = self._joins.codes, {}
        for first in self._all:
            chosen, within = [first], codes[first][first]
            for cell in self._all:
                if cell != first and all(codes[cell][c] == within for c in (cell, *chosen)):
                    chosen.append(cell)
            # Among equals, cells whose own joins weigh something: at the end, those cost least.
            found[tuple(sorted(chosen))] = len(chosen), within not in (0, ZERO)
        return sorted(found, key=found.__getitem__, reverse=True)

    def _steps(self, loops: int) -> int:
        """Of so many nested loops, whose variables add up to the size at most."""
        return comb(self._size + loops, loops)


def _cost(option: _Option) -> int:
    return option.cost
