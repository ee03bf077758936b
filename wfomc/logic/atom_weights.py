"""Saying with evidence and weights on predicates what weights on atoms say.

The atoms of P that have the same weights form a class. A closed predicate S holds of their
arguments, and the evidence lists those. Two more predicates are defined, as "P and S" and as "not P
and S". The true atoms of the first bear the class's true weight, and those of the second its false
weight. The atoms without weights of their own are one more class, and P itself then weighs 1.

Every new predicate is determined by P, so the models correspond one to one. No weight is divided by
another, so any of them may be zero or a symbol.
"""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace

from wfomc.arithmetic.exact import Exact
from wfomc.logic.formula import Atom, Formula, Iff, Not, conjunction, for_all
from wfomc.logic.problem import Fact, Problem
from wfomc.logic.signature import Predicate
from wfomc.logic.terms import variables

# Each class is another kind of element or of pair, and the work grows exponentially with those.
MOST_CLASSES = 24


def number_of_classes(problem: Problem, predicates: Collection[str]) -> int:
    return sum(len(set(problem.own_weights(name).values())) for name in predicates)


def with_weights_as_evidence(problem: Problem, predicates: Collection[str]) -> Problem:
    """A problem with the same count, in which no atom of these predicates has its own weights."""
    for name in predicates:
        if problem.own_weights(name):
            problem = _by_classes(problem, name)
    return problem


def _by_classes(problem: Problem, name: str) -> Problem:
    supply, domains = problem.name_supply(), problem.signature[name]
    ranges = {f"X{i}": domain for i, domain in enumerate(domains)}

    def atom(predicate: str) -> Atom:
        return Atom(predicate, variables(ranges))

    selectors: dict[tuple[Exact, Exact], str] = defaultdict(
        lambda: supply.numbered(f"class of {name} ")
    )
    facts = [Fact(selectors[pair], row, True) for row, pair in problem.own_weights(name).items()]
    # By its weights: what the members of a class meet.
    classes: list[tuple[tuple[Exact, Exact], Formula]] = [
        (pair, atom(selector)) for pair, selector in selectors.items()
    ]
    classes.append((problem.weights_of(name), conjunction(Not(test) for _, test in classes)))
    literals: tuple[Formula, Formula] = atom(name), Not(atom(name))
    bearers: dict[str, tuple[Exact, Exact]] = {}
    definitions = []
    for pair, is_member in classes:
        for weight, literal in zip(pair, literals, strict=True):
            if weight != 1:
                bearers[bearer := supply.numbered(f"weight of {name} ")] = weight, 1
                meaning = conjunction([literal, is_member])
                definitions.append(for_all(ranges, Iff((atom(bearer), meaning))))
    plain = replace(
        problem,
        weighted=tuple(row for row in problem.weighted if row[0] != name),
        atom_weights=tuple(own for own in problem.atom_weights if own.predicate != name),
        closed=(*problem.closed, *selectors.values()),
    )
    new = (Predicate(each, domains) for each in (*selectors.values(), *bearers))
    return plain.extended(definitions, new).with_weights(bearers).with_facts(facts)
