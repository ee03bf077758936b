"""Which symbols are filled in together. All ways give the same count, at very different costs.

A group's product and inverse prune each other, so they belong together. A ring's multiplication is
found quickest when its addition is complete.
"""

from collections.abc import Iterator
from itertools import islice, permutations
from typing import TypeAlias

from wfomc.backends.tables.theory import Theory

Stages: TypeAlias = tuple[frozenset[str], ...]
_MOST_ORDERS = 6


def stagings(theory: Theory) -> list[Stages]:
    """Those worth a trial. Symbols that no rule has come last."""
    used = frozenset[str]().union(*theory.scopes)
    arities = {name: len(theory.symbols[name].sorts) for name in theory.symbols if name in used}
    widest = [name for name, arity in arities.items() if arity == max(arities.values())]
    ways = [tuple(_led_by(order, theory)) for order in islice(permutations(widest), _MOST_ORDERS)]
    ways += [(used,), (frozenset(widest),)]
    found = []
    for way in ways:
        stages = (*way, used.difference(*way), frozenset(theory.symbols) - used)
        found.append(tuple(filter(None, stages)) or (used,))
    return list(dict.fromkeys(found))


def _led_by(widest: tuple[str, ...], theory: Theory) -> Iterator[frozenset[str]]:
    """A stage for each, with the lesser symbols of the rules that have no later one."""
    taken: set[str] = set()
    for i, leader in enumerate(widest):
        scopes = (s for s in theory.scopes if leader in s and s.isdisjoint(widest[i + 1 :]))
        yield (stage := frozenset([leader]).union(*scopes) - taken)
        taken |= stage
