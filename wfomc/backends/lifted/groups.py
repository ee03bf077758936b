"""Splitting the classes into groups, by the degrees of some symbols in their cells' weights.

The symbol of a constraint on unary predicates then never enters the arithmetic: a group's degree is
what each of its elements adds to the constraint's sum, and `quotas` solves for the groups' sizes.
"""

from collections.abc import Sequence
from typing import NamedTuple

from wfomc.arithmetic.exact import Exact, power, product, symbol
from wfomc.arithmetic.tally import Tally, dimension
from wfomc.backends.lifted.cells import Cells, Class
from wfomc.backends.lifted.sums.quotas import Bin
from wfomc.backends.lifted.weights import Pair, Weights
from wfomc.naming import NameSupply

# Polynomials with so few coefficients cost less than more cells do.
_SHORT = 16


class Group(NamedTuple):
    part: Class
    bin: Bin
    weight: Exact  # of each element, beside that of its cell


class Grouping(NamedTuple):
    quotas: tuple[str, ...]  # the symbols of the constraints
    # Further symbols, with the weights that they stand for. A multiset needs its cells' weights
    # apart from their number.
    stand_ins: tuple[tuple[str, Exact], ...] = ()

    def groups(self, cells: Cells, classes: Sequence[Class]) -> list[Group]:
        meanings, found = dict(self.stand_ins), []
        for index, of in enumerate(classes):
            for part in cells.parts(of, (*self.quotas, *meanings)):
                degrees = dict(part.degrees)
                weight = product(power(meaning, degrees[s]) for s, meaning in meanings.items())
                found.append(
                    Group(part, Bin(index, tuple(degrees[s] for s in self.quotas)), weight)
                )
        return found


def is_worth_solving(
    tallies: Sequence[Tally], cells: Cells, largest: Class, is_static: bool
) -> bool:
    """Without counters or axioms, the constraints only prune one sum.

    Any other recurrence runs for each solution, so fewer sizes must stay free than there are
    symbols.
    """
    if dimension(tallies) <= _SHORT:
        return False
    equations = sum(t.condition.comparison == "=" and not t.condition.modulus for t in tallies)
    symbols = tuple(tally.symbol for tally in tallies)
    return is_static or len(cells.parts(largest, symbols)) - 1 - equations < len(tallies)


def with_stand_ins(
    weights: Weights, supply: NameSupply
) -> tuple[dict[str, Pair], dict[str, Exact]]:
    """With a new symbol for each weight that is not 0 or 1, and what those stand for."""
    names = {w: supply.mark("weight") for pair in weights.values() for w in pair if w not in (0, 1)}
    symbols = {weight: symbol(name) for weight, name in names.items()}
    marked = {p: (symbols.get(a, a), symbols.get(b, b)) for p, (a, b) in weights.items()}
    return marked, {name: weight for weight, name in names.items()}
