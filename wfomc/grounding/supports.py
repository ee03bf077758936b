"""Predicates that can differ from a default only where closed predicates allow it.

With `Closed[Edge]`, the rule `Matched(X,Y) -> Edge(X,Y)` leaves `Matched` a variable for each edge,
and none for the other pairs. A soft rule about closed predicates has such a rule too. A
predicate whose true atoms weigh 0, but for a few, serves as a closed one.
"""

from collections.abc import Iterable
from dataclasses import replace
from itertools import permutations
from typing import NamedTuple

from wfomc.grounding.atoms import KnownAtoms
from wfomc.grounding.core import Lookup
from wfomc.grounding.rules import Rule
from wfomc.logic.signature import RULE
from wfomc.naming import is_made_from


class Support(NamedTuple):
    atom: Lookup
    value: bool  # that it can have within the support only
    guards: list[Lookup]  # the support is where these are all true


def supports(rules: Iterable[Rule], known: KnownAtoms) -> list[Support]:
    found: dict[str, Support] = {}
    for (atom, sign), (guard, is_needed) in (
        p for r in rules if len(r) == 2 for p in permutations(r)
    ):
        if not (isinstance(atom, Lookup) and isinstance(guard, Lookup) and is_needed):
            continue
        is_general = len(atom.free) == len(atom.slots) > 1 and guard.free <= atom.free
        # `models` shows the atoms that have variables, so only hidden ones may default to true.
        is_open = known.is_open(atom.predicate) and (not sign or is_made_from(RULE, atom.predicate))
        if is_general and is_open and guard.free and guard.predicate in known.listed:
            first, value, guards = found.setdefault(atom.predicate, Support(atom, not sign, []))
            renaming = dict(zip(atom.slots, first.slots, strict=True))
            slots = tuple(renaming.get(slot, slot) for slot in guard.slots)
            moved = replace(guard, free=first.free.intersection(slots), slots=slots)
            guards += [moved] * (value != sign)
    return list(found.values())
