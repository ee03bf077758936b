"""Cells and pair tables: what the sentence says of one element, and of two.

A cell is an assignment to the atoms about a single element. Only some of those atoms, the cell's
profile, matter to other elements, so cells are summed by profile from the start.
"""

from collections.abc import Mapping, Sequence
from itertools import product
from math import inf
from typing import NamedTuple, TypeAlias

from wfomc.arithmetic.exact import Exact
from wfomc.backends.lifted.normal_form import NormalForm
from wfomc.backends.lifted.propositions import (
    EQUALS,
    Key,
    Proposition,
    atom,
    junction,
    keys_of,
    negation,
    renamed,
    rewrite,
    tabulate,
)
from wfomc.logic.problem import CIRCULAR_PRED, distance_of

Bits: TypeAlias = tuple[bool, ...]
# Unary literals that the evidence gives for some elements.
Traits: TypeAlias = frozenset[tuple[str, bool]]


class Cell(NamedTuple):
    profile: Bits
    heads: Bits  # of the counters
    own: Bits  # whether the element counts for itself, for each counter


class Position(NamedTuple):
    """Where the second element stands after the first, in the order."""

    distance: int | None = None  # None is further than any PREDk reaches
    wraps: bool = False  # they are the first and the last


FAR = Position()


class Cells:
    """The tables for one assignment to the nullary predicates."""

    def __init__(
        self,
        form: NormalForm,
        nullary: Mapping[Key, bool],
        weights: Mapping[str, tuple[Exact, Exact]],
    ) -> None:
        self._form = form
        self._weights = weights
        # A larger table raises TooLargeError.
        self.most_rows = inf
        self._universal = rewrite(junction("and", form.universal), nullary.get)
        self._bodies = [rewrite(counter.body, nullary.get) for counter in form.counters]
        is_conjunction = not isinstance(self._universal, bool) and self._universal[0] == "and"
        parts = self._universal[1:] if is_conjunction else [self._universal]  # type: ignore[index]
        binary = junction(
            "and", (p for p in parts if len({i for _, args in keys_of([p]) for i in args}) == 2)
        )
        # The constraint on a pair, then whether the second counts for the first, then the reverse.
        self._pair = [
            junction("and", [binary, renamed(binary, (1, 0))]),
            *self._bodies,
            *(renamed(body, (1, 0)) for body in self._bodies),
        ]
        keys = list(dict.fromkeys(keys_of(self._pair)))
        decided = {EQUALS, *form.order}
        self._profile = [p for p, args in keys if p not in decided and not any(args)]
        # Of a wider predicate, only the atoms that occur are tabulated; see `untouched_atoms`.
        self._pair_atoms = {
            (p, args): weights[p]
            for p, arity in form.arities.items()
            for args in (
                product((0, 1), repeat=2) if arity == 2 else [a for q, a in keys if q == p]
            )
            if p not in decided and len(set(args)) == 2
        }
        self._cells: dict[tuple[Traits, bool], dict[Cell, Exact]] = {}
        self._halves: dict[tuple[Bits, Position], list[Proposition]] = {}
        self._pairs: dict[tuple[Bits, Bits, Position], dict[tuple[Bits, Bits], Exact]] = {}
        self._tables: dict[tuple[Proposition, ...], dict[Bits, Exact]] = {}

    def untouched_atoms(self, n: int) -> list[tuple[Exact, int]]:
        """The total weight and the number of each predicate's atoms that no table covers."""
        untouched = []
        for predicate, arity in self._form.arities.items():
            if arity > 2:
                per_pair = sum(p == predicate for p, _ in self._pair_atoms)
                true, false = self._weights[predicate]
                untouched.append((true + false, n**arity - n - per_pair * n * (n - 1) // 2))
        return untouched

    def cells(self, traits: Traits, is_alone: bool) -> dict[Cell, Exact]:
        """The weight of each cell for an element with these traits, which may be the only one."""
        if (traits, is_alone) not in self._cells:
            form = self._form
            diagonal = {p: (p, (0,) * arity) for p, arity in form.arities.items() if arity}
            literals = [
                atom(p, 0) if value else negation(atom(p, 0)) for p, value in sorted(traits)
            ]
            fixed, factor = self._order_atoms([(0, 0)], Position(0, is_alone))
            constraint, *outputs = (
                rewrite(renamed(p, (0, 0)), fixed.get)
                for p in (
                    junction("and", [*literals, self._universal]),
                    *(("atom", diagonal[p]) for p in self._profile),
                    *(atom(counter.head, 0) for counter in form.counters),
                    *self._bodies,
                )
            )
            weights = {key: self._weights[p] for p, key in diagonal.items() if p not in form.order}
            table = tabulate(constraint, outputs, weights, self.most_rows)
            heads, own = len(self._profile), len(self._profile) + len(form.counters)
            self._cells[traits, is_alone] = {
                Cell(row[:heads], row[heads:own], row[own:]): w * factor for row, w in table.items()
            }
        return self._cells[traits, is_alone]

    def pair(self, first: Bits, second: Bits, position: Position) -> dict[tuple[Bits, Bits], Exact]:
        """The weight of a pair's atoms, by what the counters of each element gain."""
        if (first, second, position) not in self._pairs:
            fixed, factor = self._order_atoms([(0, 1), (1, 0)], position)
            if (first, position) not in self._halves:
                self._halves[first, position] = _given(self._pair, fixed | self._atoms(first, 0))
            formulas = tuple(_given(self._halves[first, position], self._atoms(second, 1)))
            if formulas not in self._tables:
                self._tables[formulas] = tabulate(
                    formulas[0], formulas[1:], self._pair_atoms, self.most_rows
                )
            half = len(self._bodies)
            table = {
                (row[:half], row[half:]): w * factor for row, w in self._tables[formulas].items()
            }
            self._pairs[first, second, position] = table
        return self._pairs[first, second, position]

    def _atoms(self, profile: Bits, element: int) -> dict[Key, bool]:
        """The atoms about one element of a pair, among them those that its position fixes."""
        arities = self._form.arities
        own, _ = self._order_atoms([(element, element)], Position(0))
        return own | {
            (p, (element,) * arities[p]): bit for p, bit in zip(self._profile, profile, strict=True)
        }

    def _order_atoms(
        self, arguments: list[tuple[int, int]], position: Position
    ) -> tuple[dict[Key, bool], Exact]:
        """The values of equality and the order's predicates on these arguments, and the weight."""
        values: dict[Key, bool] = {(EQUALS, (a, b)): a == b for a, b in arguments}
        weight: Exact = 1
        for predicate, (a, b) in product(self._form.order, arguments):
            if predicate == CIRCULAR_PRED:
                value = position.distance == 1 if a < b else position.wraps
            elif (distance := distance_of(predicate)) is not None:
                value = a <= b and position.distance == distance
            else:
                value = a <= b
            values[predicate, (a, b)] = value
            weight = weight * self._weights[predicate][not value]
        return values, weight


def _given(propositions: Sequence[Proposition], values: Mapping[Key, bool]) -> list[Proposition]:
    return [rewrite(p, values.get) for p in propositions]
