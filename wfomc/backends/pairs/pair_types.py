"""The types of pairs, and the triangles that they may form.

Assignments that the rules treat alike make one type, which keeps the kernel's vectors short and
lets more of its states merge. Where a rule with three variables asks about one element, a pair's
type also tells that much about both its ends: their profiles.

If the cell of some element bears on its pairs, and is not given, then cells become types too: of
the pairs that join each element to one more, the origin. Otherwise they are only a factor.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from itertools import product
from typing import NamedTuple, TypeAlias

from wfomc import _native
from wfomc.arithmetic.exact import Exact
from wfomc.arithmetic.exact import product as product_of
from wfomc.backends.pairs.cells import Cell, Cells, Signature, Table, arcs_between, own_predicates
from wfomc.backends.pairs.given import Between, Own
from wfomc.backends.pairs.refusals import refusal
from wfomc.backends.pairs.triangles import Shape, Triangles
from wfomc.budgets import Budget
from wfomc.logic.formula import Atom, subformulas
from wfomc.logic.prenex import Rule

Weights: TypeAlias = Mapping[str, tuple[Exact, Exact]]
# How many assignments there are with each weight, and with or without the same atoms both ways.
Members: TypeAlias = frozenset[tuple[tuple[Exact, bool], int]]

_WORK_PER_SHAPE = 600


class Type(NamedTuple):
    role: Hashable  # all that the rules can tell of it
    members: Members


class Types:
    def __init__(
        self,
        rules: Sequence[Rule],
        signature: Signature,
        weights: Weights,
        owns: Collection[Own],
        betweens: Collection[Between],
        budget: Budget,
    ) -> None:
        """Precondition: with each of the `betweens`, its reverse is there too."""
        self._signature, self._weights, self._budget = signature, weights, budget
        self._wide = [rule for rule in rules if len(rule.variables) == 3]
        atoms = [p for rule in self._wide for p in subformulas(rule.body) if isinstance(p, Atom)]
        self._seen_of_one = {atom.predicate for atom in atoms if len(set(atom.terms)) < 2}
        self._seen_of_two = {atom.predicate for atom in atoms if len(set(atom.terms)) == 2}
        self._cells = cells = Cells(rules, signature, owns, betweens, budget)
        self._kinds = {own: self._kinds_among(cells.of_own[own]) for own in owns}
        self.has_origin = any(len(kinds) > 1 for kinds in self._kinds.values())
        self.cells_go_first = any(
            len({self._profile(kind) for kind in kinds}) > 1 for kinds in self._kinds.values()
        )
        shapes = {between: self._shapes(between) for between in betweens}
        every = dict.fromkeys(shape for found in shapes.values() for shape in found)
        self._triangles = Triangles(self._wide, signature, map(self._seen, every), budget)
        self._roles = self._roles_of(every)

        # Each with an example: a cell, or a shape.
        self._examples: dict[Type, Cell | Shape] = {}
        self._converses: dict[Type, Type] = {}
        of_pairs = {between: self._pair_types(found) for between, found in shapes.items()}
        of_cells = {own: self._cell_types(own) for own in owns if self.has_origin}
        self.types = list(self._examples)
        if len(self.types) > _native.MOST_PAIR_TYPES:
            raise refusal(f"more than {_native.MOST_PAIR_TYPES} types of pairs")
        self._numbers = {type_: number for number, type_ in enumerate(self.types)}
        # The set of types in each situation.
        self.sets: dict[Own | Between | None, int] = {None: 0}
        self.sets.update((between, self._set_of(types)) for between, types in of_pairs.items())
        self.sets.update((own, self._set_of(types)) for own, types in of_cells.items())

    def converses(self) -> list[int]:
        return [self._numbers[self._converses.get(type_, type_)] for type_ in self.types]

    def are_cells(self) -> list[bool]:
        return [isinstance(example, Cell) for example in self._examples.values()]

    def thirds(self) -> list[int]:
        """For the types of xy and xz, the set of those that yz may have."""
        examples = list(self._examples.values())
        self._budget.announce(_WORK_PER_SHAPE * len(examples) ** 3)
        return [
            sum(self._allows(xy, xz, yz) << number for number, yz in enumerate(examples))
            for xy, xz in product(examples, repeat=2)
        ]

    def cell_weights(self, own: Own) -> list[Exact]:
        return [self._cell_weight(cell) for cell in self._cells.of_own[own]]

    def _set_of(self, types: Iterable[Type]) -> int:
        return sum(1 << self._numbers[type_] for type_ in types)

    def _kinds_among(self, cells: Iterable[Cell]) -> dict[Cell, list[Cell]]:
        """The cells that the rules treat alike, by the first of them."""
        alike: dict[Hashable, list[Cell]] = defaultdict(list)
        for cell in cells:
            alike[self._role_of(cell)].append(cell)
        return {group[0]: group for group in alike.values()}

    def _role_of(self, cell: Cell) -> Hashable:
        fitting = tuple(self._cells.fitting(cell, other) for other in self._cells.cells)
        return self._profile(cell), fitting

    def _profile(self, cell: Cell) -> Cell:
        return Cell(cell.domain, cell.true & self._seen_of_one)

    def _shapes(self, between: Between) -> list[Shape]:
        found: dict[Shape, None] = {}
        for first, second in product(self._kinds[between.first], self._kinds[between.second]):
            tables = self._cells.tables(between, first, second)
            self._budget.announce(_WORK_PER_SHAPE * (1 + len(tables)))
            ends = self._profile(first), self._profile(second)
            found |= dict.fromkeys(Shape(*ends, table) for table in tables)
        return list(found)

    def _seen(self, shape: Shape) -> Shape:
        """What the rules with three variables can see of it."""
        return shape._replace(table=Table(*(half & self._seen_of_two for half in shape.table)))

    def _joins(self, shape: Shape, first: Cell, second: Cell) -> bool:
        has_ends = (self._profile(first), self._profile(second)) == shape[:2]
        return has_ends and shape.table in self._cells.fitting(first, second)

    def _roles_of(self, shapes: Collection[Shape]) -> dict[Shape, int]:
        """Two shapes get the same number if the rules treat them alike."""
        kinds = {kind for found in self._kinds.values() for kind in found if self.has_origin}
        self._budget.announce(_WORK_PER_SHAPE * len(shapes) * (1 + len(kinds) ** 2))
        numbers: dict[Hashable, int] = {}

        def role_of(shape: Shape) -> int:
            joined = frozenset(ends for ends in product(kinds, kinds) if self._joins(shape, *ends))
            in_triangles = self._triangles.role_of(self._seen(shape))
            return numbers.setdefault((in_triangles, joined), len(numbers))

        return {shape: role_of(shape) for shape in shapes}

    def _pair_types(self, shapes: Sequence[Shape]) -> list[Type]:
        alike: dict[Hashable, list[Shape]] = defaultdict(list)
        for shape in shapes:
            alike[self._roles[shape]].append(shape)
        types = []
        for role, group in alike.items():
            members = _counted((self._pair_weight(s), s == s.reversed()) for s in group)
            types.append(type_ := Type(role, members))
            if type_ not in self._examples:
                self._examples[type_] = group[0]
                self._converses[type_] = Type(self._roles[group[0].reversed()], members)
        return types

    def _cell_types(self, own: Own) -> list[Type]:
        types = []
        for kind, group in self._kinds[own].items():
            members = _counted((self._cell_weight(cell), True) for cell in group)
            types.append(type_ := Type(self._role_of(kind), members))
            self._examples.setdefault(type_, kind)
        return types

    def _allows(self, xy: Cell | Shape, xz: Cell | Shape, yz: Cell | Shape) -> bool:
        """The origin is x, y or z if just the two sides that meet there are cells."""
        match xy, xz, yz:
            case Shape(), Shape(), Shape():
                return self._triangles.allows(self._seen(xy), self._seen(xz), self._seen(yz))
            case Cell(), Cell(), Shape():
                return self._joins(yz, xy, xz)
            case Cell(), Shape(), Cell():
                return self._joins(xz, xy, yz)
            case Shape(), Cell(), Cell():
                return self._joins(xy, xz, yz)
        return True  # no triangle has such sides

    def _weight(self, predicates: Iterable[str], true: frozenset[str]) -> Exact:
        return product_of(self._weights[name][name not in true] for name in predicates)

    def _cell_weight(self, cell: Cell) -> Exact:
        return self._weight(own_predicates(self._signature, cell.domain), cell.true)

    def _pair_weight(self, shape: Shape) -> Exact:
        x, y, (forward, backward) = shape.first.domain, shape.second.domain, shape.table
        there = self._weight(arcs_between(self._signature, x, y), forward)
        return product_of([there, self._weight(arcs_between(self._signature, y, x), backward)])


def _counted(members: Iterable[tuple[Exact, bool]]) -> Members:
    return frozenset(Counter(members).items())
