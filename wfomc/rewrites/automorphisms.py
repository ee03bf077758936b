"""Burnside's sum over the automorphisms of given data.

The weight of the classes is the mean, over the automorphisms, of the weight of the models that one
of them fixes. "This automorphism fixes the model" is said in the language itself: the automorphism
is one more given relation, and each atom is equivalent to its image. So every term is a labelled
problem with data, which any back end can count.
"""

from dataclasses import replace
from typing import NamedTuple

from wfomc.limits import Limits
from wfomc.logic.canonical import Permutation, Universe
from wfomc.logic.conjugacy import Family, families
from wfomc.logic.formula import Atom, Formula, Iff, conjunction, for_all, implies
from wfomc.logic.problem import Data, Problem
from wfomc.logic.signature import Predicate
from wfomc.logic.terms import variables
from wfomc.rewrites.groundable import groundable


class Symmetries(NamedTuple):
    problem: Problem
    universe: Universe
    families: list[Family]  # of the automorphisms that can fix a model
    order: int  # of the whole group

    @classmethod
    def of(cls, problem: Problem, limits: Limits) -> "Symmetries":
        """An automorphism that moves an element of an ordered domain fixes no model."""
        universe = Universe(problem, still=[order.domain for order in problem.orders])
        order = Universe(problem).graph().canonical().automorphisms
        return cls(problem, universe, families(universe.graph(), limits), order)

    def fixed_by(self, automorphism: Permutation) -> Problem:
        """The labelled problem of the models that it fixes."""
        problem = replace(self.problem, unlabelled=False)
        if not (images := self.universe.by_domain(automorphism)):
            return problem
        relational = groundable(replace(problem, data=()))
        supply = relational.name_supply()
        maps = {domain: supply.fresh(f"image in {domain}") for domain in images}
        known = {
            *problem.closed,
            *dict(problem.data),
            *(q.predicate.name for q in problem.quantified),
        }
        rules = [
            _invariance(predicate, maps)
            for predicate in relational.predicates
            if predicate.name not in known and not maps.keys().isdisjoint(predicate.domains)
        ]
        rows = (Data(maps[domain], tuple(enumerate(images[domain]))) for domain in images)
        fixed = relational.extended(rules, (Predicate(maps[d], (d, d)) for d in images))
        return replace(fixed, data=tuple(sorted([*problem.data, *rows])))


def _invariance(predicate: Predicate, maps: dict[str, str]) -> Formula:
    """`maps` has the relation between an element and its image, for each domain that moves."""
    name, domains = predicate
    before = {f"X{i}": domain for i, domain in enumerate(domains)}
    after = {f"{'Y' if domain in maps else 'X'}{i}": domain for i, domain in enumerate(domains)}
    steps = (
        Atom(maps[before[x]], variables([x, y]))
        for x, y in zip(before, after, strict=True)
        if x != y
    )
    same = Iff((Atom(name, variables(before)), Atom(name, variables(after))))
    return for_all(before | after, implies(conjunction(steps), same))
