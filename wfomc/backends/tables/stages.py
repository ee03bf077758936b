"""Which symbols are filled in together. All ways give the same count, at very different costs.

A group's product and inverse prune each other, so they belong together. A ring's multiplication is
found quickest when its addition is complete.
"""

from collections.abc import Iterator
from typing import TypeAlias

from wfomc.backends.tables.theory import TRUTH, Theory

Stages: TypeAlias = tuple[frozenset[str], ...]
_MOST_CORES = 5


def stagings(theory: Theory) -> list[Stages]:
    """Those worth a trial, the likeliest first. Symbols that no rule has come last."""
    used = frozenset[str]().union(*theory.scopes)
    arities = {name: len(theory.symbols[name].sorts) for name in theory.symbols if name in used}
    widest = [name for name, arity in arities.items() if arity == max(arities.values())]
    relations = frozenset(name for name in used if theory.symbols[name].value_sort == TRUTH)
    # Some rule ties the symbols of a core together, as absorption does a lattice's two operations.
    tied = {tuple(i for i, name in enumerate(widest) if name in scope) for scope in theory.scopes}
    cores = [[widest[i] for i in core] for core in sorted(tied, key=lambda core: (len(core), core))]
    groups = [[core, widest] for core in cores if core][:_MOST_CORES]
    groups += [[[name] for name in widest]]
    led = [tuple(_led_by(each, theory)) for each in groups]
    found = []
    for way in [(used - relations,), *led, (relations,), (used,), (frozenset(widest),)]:
        stages = (*way, used.difference(*way), frozenset(theory.symbols) - used)
        found.append(tuple(filter(None, stages)) or (used,))
    return list(dict.fromkeys(found))


def _led_by(groups: list[list[str]], theory: Theory) -> Iterator[frozenset[str]]:
    """A stage for each group, with the lesser symbols of the rules that have no later one."""
    taken: set[str] = set()
    for group in groups:
        later = {name for other in groups for name in other} - taken - set(group)
        scopes = (s for s in theory.scopes if not s.isdisjoint(group) and s.isdisjoint(later))
        yield (stage := frozenset(group).union(*scopes) - taken)
        taken |= stage
