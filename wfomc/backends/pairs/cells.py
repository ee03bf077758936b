"""The assignments to the atoms of one element, and of one pair, that the rules allow."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import compress, product
from typing import NamedTuple

from wfomc.backends.pairs.evaluation import Truth, holding
from wfomc.backends.pairs.given import Between, Literals, Own
from wfomc.backends.pairs.refusals import refusal
from wfomc.budgets import Budget
from wfomc.logic.prenex import Rule

Signature = Mapping[str, tuple[str, ...]]

_MOST_FREE_ATOMS, _MOST_CELLS = 10, 128
_WORK_PER_ASSIGNMENT, _WORK_PER_FIT = 500, 30


class Cell(NamedTuple):
    """One element's true predicates: unary ones, loops, and those without arguments."""

    domain: str
    true: frozenset[str]

    def truths(self, x: int, signature: Signature) -> list[Truth]:
        return [(x, self.domain), *((name, (x,) * len(signature[name])) for name in self.true)]


class Table(NamedTuple):
    """The predicates that are true from one element to another, and those that are true back."""

    forward: frozenset[str]
    backward: frozenset[str]

    def truths(self, x: int, y: int) -> list[Truth]:
        return [*((p, (x, y)) for p in self.forward), *((p, (y, x)) for p in self.backward)]

    def reversed(self) -> "Table":
        return Table(self.backward, self.forward)


def assignments(predicates: Iterable[str], known: Literals) -> list[frozenset[str]]:
    """The sets of true predicates that agree with what is known."""
    names = list(predicates)
    values = [[v for v in (False, True) if (name, not v) not in known] for name in names]
    if sum(len(both) > 1 for both in values) > _MOST_FREE_ATOMS:
        raise refusal("so many predicates")
    return [frozenset(compress(names, choice)) for choice in product(*values)]


def propositions(signature: Signature) -> list[str]:
    return [name for name, domains in signature.items() if not domains]


def own_predicates(signature: Signature, domain: str) -> list[str]:
    return [name for name, domains in signature.items() if set(domains) == {domain}]


def arcs_between(signature: Signature, first: str, second: str) -> list[str]:
    return [name for name, domains in signature.items() if domains == (first, second)]


class Cells:
    """Those that occur in these situations, and which tables fit between each two."""

    def __init__(
        self,
        rules: Sequence[Rule],
        signature: Signature,
        owns: Collection[Own],
        betweens: Collection[Between],
        budget: Budget,
    ) -> None:
        self._rules, self._signature, self._budget = rules, signature, budget
        self.of_own = {own: self._cells(own) for own in owns}
        self._tables = {between: self._tables_of(between) for between in betweens}
        self.cells = list(dict.fromkeys(c for cells in self.of_own.values() for c in cells))
        if len(self.cells) > _MOST_CELLS:
            raise refusal("so many kinds of elements")
        self._fitting = self._fits()

    def fitting(self, first: Cell, second: Cell) -> frozenset[Table]:
        return self._fitting.get((first, second), frozenset())

    def tables(self, between: Between, first: Cell, second: Cell) -> list[Table]:
        """Those that this pair may have, if its elements have these cells."""
        fitting = self.fitting(first, second)
        return [table for table in self._tables[between] if table in fitting]

    def _cells(self, own: Own) -> list[Cell]:
        signature = self._signature
        names = [*own_predicates(signature, own.domain), *propositions(signature)]
        cells = [Cell(own.domain, true) for true in assignments(names, own.known)]
        self._budget.announce(_WORK_PER_ASSIGNMENT * (len(cells) + len(self._rules)))
        holds = holding(self._rules, 1, [[cell.truths(0, signature) for cell in cells]])
        return list(compress(cells, map(int, holds)))

    def _tables_of(self, between: Between) -> list[Table]:
        x, y = between.first.domain, between.second.domain
        forward = assignments(arcs_between(self._signature, x, y), between.forward)
        backward = assignments(arcs_between(self._signature, y, x), between.backward)
        if len(forward) * len(backward) > 1 << _MOST_FREE_ATOMS:
            raise refusal("so many predicates")
        self._budget.announce(_WORK_PER_ASSIGNMENT * (len(forward) * len(backward) + 4))
        return [Table(*pair) for pair in product(forward, backward)]

    def _fits(self) -> dict[tuple[Cell, Cell], frozenset[Table]]:
        """Only for cells that can meet: those whose situations some pair has."""
        cells, signature = self.cells, self._signature
        possible: dict[tuple[Own, Own], set[Table]] = defaultdict(set)
        for between, own_tables in self._tables.items():
            possible[between[:2]].update(own_tables)
        tables = list(set[Table]().union(*possible.values()))
        work_of_two = _WORK_PER_ASSIGNMENT + _WORK_PER_FIT * len(tables)
        self._budget.announce(len(cells) ** 2 * work_of_two)
        factors = [[cell.truths(x, signature) for cell in cells] for x in (0, 1)]
        holds = holding(self._rules, 2, [*factors, [table.truths(0, 1) for table in tables]])
        meeting: dict[tuple[Cell, Cell], set[Table]] = defaultdict(set)
        for (first, second), found in possible.items():
            for pair in product(self.of_own[first], self.of_own[second]):
                meeting[pair] |= found
        return {
            pair: frozenset(
                meeting[pair].intersection(
                    compress(tables, map(int, holds[i * len(tables) : (i + 1) * len(tables)]))
                )
            )
            for i, pair in enumerate(product(cells, cells))
            if pair in meeting
        }
