"""What a recast gives, and the conjuncts that it takes a sentence apart into."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from wfomc.logic.bounds import SOME
from wfomc.logic.features import STATED, UP_TO_ISOMORPHISM
from wfomc.logic.formula import (
    Exists,
    ForAll,
    Formula,
    Not,
    conjunction,
    free_variables,
    negation,
    under,
    universal_conjuncts,
)
from wfomc.logic.problem import Problem

# A recast that turns models into models one to one, and commutes with renamings, knows all these.
KNOWN = STATED | UP_TO_ISOMORPHISM


class Recast(NamedTuple):
    description: str  # for `explain` and the log
    problem: Problem  # over the same domains, with the same count at every size
    is_better: bool  # no route can lose by it, so the original wording need not race


class Conjunct(NamedTuple):
    """A part of the sentence that holds for all values of some variables."""

    outer: tuple[ForAll, ...]
    matrix: Formula

    @classmethod
    def of(cls, outer: Iterable[ForAll], matrix: Formula) -> "Conjunct":
        """Without idle quantifiers, but for one over each domain that has no other.

        That one matters, since it makes the conjunct true where its domain is empty.
        """
        outer, free = tuple(outer), free_variables(matrix)
        used = list({q.variable: q for q in outer if q.variable in free}.values())
        domains = {quantifier.domain for quantifier in used}
        idle = {q.domain: q for q in outer if q.domain not in domains}
        return cls((*idle.values(), *used), matrix)

    @property
    def formula(self) -> Formula:
        return under(self.outer, self.matrix)


def conjuncts_of(problem: Problem) -> list[Conjunct]:
    return list(_conjuncts(problem.sentence, ()))


def _conjuncts(formula: Formula, around: tuple[ForAll, ...]) -> Iterator[Conjunct]:
    """As `universal_conjuncts`, but "there is no X such that" is a universal quantifier too."""
    for outer, matrix in universal_conjuncts(formula, around):
        denied = matrix.operand if isinstance(matrix, Not) else None
        if isinstance(denied, Exists) and denied.bound == SOME:
            every = ForAll(denied.variable, denied.domain, negation(denied.body), denied.place)
            yield from _conjuncts(every, outer)
        else:
            yield Conjunct.of(outer, matrix)


def saying(problem: Problem, formulas: Iterable[Formula]) -> Problem:
    """With these as its sentence. An element stays fixed when its last mention goes."""
    return replace(problem, sentence=conjunction(formulas))
