"""Choosing the order of the variables."""

from collections.abc import Iterator, Set
from math import inf
from typing import NamedTuple

from wfomc import _native
from wfomc.grounding.ground_problem import GroundAtom, GroundProblem

# A width is only a bound, and the orders that the atoms suggest stay furthest below theirs: a row
# of a board has fewer states than a diagonal as long. So a greedy order must be this much better.
_GREEDY_MARGIN = 1.4


class Order(NamedTuple):
    name: str
    variables: list[int]
    width: float


def narrowest_order(ground: GroundProblem, formula: _native.LayerFormula) -> Order:
    """Among equals the first, so that the sizes of a sequence come to the same one."""
    natural = (Order(name, order, formula.width(order)) for name, order in _natural_orders(ground))
    best = min(natural, key=lambda order: order.width)
    start = 1
    for _ in range(2):  # the end of one order is at the rim of the formula, where the next begins
        if not (variables := formula.greedy_order(start)):
            break
        if _GREEDY_MARGIN * (width := formula.width(variables)) + 1 < best.width:
            best = Order("a greedy order", variables, width)
        start = variables[-1]
    return best


def order_after(first: Set[int], ground: GroundProblem) -> Order:
    """These variables, and then the others row by row. Its width is not measured."""
    name, variables = next(_natural_orders(ground))
    return Order(name, sorted(variables, key=lambda variable: variable not in first), inf)


def _natural_orders(ground: GroundProblem) -> Iterator[tuple[str, list[int]]]:
    """A file's own, or the atoms by their arguments: each kind of argument may go slowest."""
    variables = list(range(1, ground.variables + 1))
    if len(ground.atoms) < ground.variables:
        yield "the order of the file", variables
        return
    names = {atom.predicate for atom in ground.atoms[: ground.variables - ground.defined]}
    signature = {name: ground.signature.get(name, ()) for name in sorted(names)}
    # A domain, and which of an atom's arguments in that domain.
    axes = dict.fromkeys(
        (d, ds[:i].count(d)) for ds in signature.values() for i, d in enumerate(ds)
    )
    for domain, rank in axes or [("", 0)]:
        slowest = {name: _argument(domains, domain, rank) for name, domains in signature.items()}
        keys = [_key(atom, slowest.get(atom.predicate)) for atom in ground.atoms]
        name = (
            "the atoms row by row"
            if (domain, rank) == next(iter(axes), ("", 0))
            else "the atoms column by column"
        )
        yield name, sorted(variables, key=lambda variable: keys[variable - 1])


def _argument(domains: tuple[str, ...], domain: str, rank: int) -> int | None:
    places = [i for i, own in enumerate(domains) if own == domain]
    return places[min(rank, len(places) - 1)] if places else None


def _key(atom: GroundAtom, slowest: int | None) -> tuple[int, ...]:
    """An atom without such an argument bears on every row, and comes before them all."""
    elements = atom.elements
    if slowest is None:
        return -1, *elements
    return elements[slowest], *elements[:slowest], *elements[slowest + 1 :]
