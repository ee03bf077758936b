"""Parting a problem into its first-order conjuncts, and tests for the others."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple, TypeAlias

from wfomc.budgets import Budget
from wfomc.logic.formula import Formula, Not, conjunction, symbols_in, under, universal_conjuncts
from wfomc.logic.problem import Problem
from wfomc.logic.second_order import Quantified, Symbol
from wfomc.logic.signature import Predicate
from wfomc.options import Options
from wfomc.rewrites.groundable import groundable
from wfomc.second_order.deciding import Decider, LiteralOf, Verdict

# It takes a literal for each variable, and tells whether that structure passes.
Test: TypeAlias = Callable[[Sequence[int]], Verdict]


class Sieve(NamedTuple):
    """The models of a problem are those of `first_order` that meet the conditions."""

    first_order: Problem  # which the grounder takes
    conditions: list[tuple[Quantified, bool]]  # each is closed, and must have this value

    @classmethod
    def of(cls, problem: Problem) -> "Sieve":
        plain = groundable(problem)
        if not plain.quantified:
            return cls(plain, [])
        names = {each.predicate.name for each in plain.quantified}
        parts = [under(*conjunct) for conjunct in universal_conjuncts(plain.sentence)]
        first_order = replace(
            plain,
            sentence=conjunction(part for part in parts if names.isdisjoint(symbols_in(part))),
            predicates=tuple(each for each in plain.predicates if each.name not in names),
            quantified=(),
        )
        tested = (part for part in parts if not names.isdisjoint(symbols_in(part)))
        return cls(first_order, [_condition(part, plain) for part in tested])

    def tests(self, literal_of: LiteralOf, options: Options, budget: Budget) -> list[Test]:
        def test(decider: Decider, wanted: bool, structure: Sequence[int]) -> Verdict:
            holds, reason = decider.verdict(structure)
            return Verdict(holds == wanted, reason)

        return [
            partial(test, Decider(each, self.first_order, literal_of, options, budget), wanted)
            for each, wanted in self.conditions
        ]


def _condition(conjunct: Formula, problem: Problem) -> tuple[Quantified, bool]:
    """Any conjunct is a quantifier that binds nothing. Most are just one that binds something."""
    used = symbols_in(conjunct)
    inner = tuple(each for each in problem.quantified if each.predicate.name in used)
    if conjunct in (inner[0].atom, Not(inner[0].atom)):
        return inner[0], conjunct == inner[0].atom
    used.difference_update(each.predicate.name for each in inner)
    used.update(symbol.name for each in inner for symbol in each.free)
    free: tuple[Symbol, ...] = tuple(each for each in problem.predicates if each.name in used)
    name = problem.name_supply().fresh("conjunct")
    return Quantified(Predicate(name, ()), (), (), conjunct, free, inner), True
