"""The cardinality constraints, each as a symbol whose degree in a model's weight is its sum."""

from collections.abc import Mapping
from math import gcd, prod
from typing import NamedTuple

from wfomc.arithmetic.exact import symbol
from wfomc.arithmetic.tally import Tally
from wfomc.backends.lifted.normal_form import NormalForm
from wfomc.backends.lifted.propositions import Key
from wfomc.backends.lifted.weights import Pair, multiplied
from wfomc.logic.problem import Problem
from wfomc.naming import NameSupply

# A tally counts false atoms instead of true ones if that lowers its degree by this much.
_WORTH_MIRRORING = 8


class Tallies(NamedTuple):
    marks: dict[str, Pair]  # what the weights of each predicate's atoms are multiplied by
    open: list[Tally]  # those that some models meet, and others do not
    unary: list[Tally]  # those of them that count only atoms with one argument


def tallies_of(
    problem: Problem, form: NormalForm, case: Mapping[Key, bool], supply: NameSupply
) -> Tallies | None:
    """For one assignment to the nullary predicates. None if a constraint cannot be met."""
    constraints = [(terms, bound.at(problem.sizes)) for terms, bound in problem.constraints]
    for head, predicate, bound in form.closed_counts:
        condition = bound.at(problem.sizes)
        constraints.append(
            (((1, predicate),), condition if case[head, ()] else condition.negated())
        )
    found = Tallies(dict.fromkeys(form.signature, (1, 1)), [], [])
    for index, (terms, condition) in enumerate(constraints):
        divisor = gcd(*(c for c, _ in terms)) or 1
        terms = tuple((c // divisor, predicate) for c, predicate in terms)
        atoms = {
            predicate: problem.tuples_over(form.signature[predicate]) for _, predicate in terms
        }
        # A negative coefficient on the true atoms is a positive one on the false atoms.
        spans = [c * atoms[predicate] for c, predicate in terms]
        largest = sum(map(abs, spans))
        condition = condition.after(divisor * sum(min(span, 0) for span in spans)).divided(divisor)
        if (verdict := condition.verdict(largest)) is False:
            return None
        is_mirrored = not condition.modulus and 2 * condition.bound > largest + _WORTH_MIRRORING
        name = supply.mark(index)
        for coefficient, predicate in terms:
            mark = symbol(name, abs(coefficient))
            on_true = (coefficient > 0) != is_mirrored
            found.marks[predicate] = multiplied(
                found.marks[predicate], (mark, 1) if on_true else (1, mark)
            )
        if verdict is None:
            condition = condition.mirrored(largest) if is_mirrored else condition
            values = prod(atoms[predicate] + 1 for _, predicate in terms)
            found.open.append(Tally(name, condition, largest, values))
            if all(len(form.signature[predicate]) == 1 for predicate in atoms):
                found.unary.append(found.open[-1])
    return found
