"""Giving some of a problem's symbols as data."""

from dataclasses import replace

from brute_force import ORDER_PREDICATES
from random_cases import unweighted


def with_data(case, rng):
    """The data comes from one model, so some models are left. Mostly a renaming keeps it."""
    known = {name for name, _, _ in case.evidence} | {term[0] for term, _, _ in case.equations}
    free = [s for s, ds in case.symbols().items() if ds and s not in (*known, *ORDER_PREDICATES)]
    names = rng.sample(sorted(free), min(len(free), rng.choice([1, 1, 2])))
    if "V" in case.ranges:  # an element of the data must be one number at all sizes
        case = replace(case, ranges=case.ranges | {"V": (0, case.ranges["V"][1])})
    world, models = next(((w, m) for w, m in unweighted(case).worlds() if m), (None, 0))
    if not models or not names:
        return case
    facts = {fact: table for fact, table in world.facts().items() if fact[0] in names}
    renaming = rng.choice(case.renamings())
    data = {name: [] for name in names}
    for (name, elements), table in facts.items():
        image = facts[name, tuple(renaming.get(e, e) for e in elements)]
        models = models & ~(table ^ image) or models
    for (name, elements), table in facts.items():
        if models & table and (not models & ~table or rng.random() < 0.4):
            data[name].append(tuple(index for _, index in elements))
            models &= table
        else:
            models &= ~table
    return replace(case, data=data)
