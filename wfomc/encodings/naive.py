"""The naive (binomial) encoding: a clause for every subset that would break the bound."""

from itertools import combinations
from math import lgamma, log

from wfomc.encodings.cnf import CnfBuilder
from wfomc.errors import UnsupportedError
from wfomc.grounding.ground_problem import TRUE, Constraint

_MOST_LITERALS = 5_000_000


def encode_naive(cnf: CnfBuilder, constraint: Constraint) -> None:
    literals, n = constraint.literals, len(constraint.literals)
    sides = (
        (-constraint.tie, constraint.condition),
        (constraint.tie, constraint.condition.negated()),
    )
    for guard, (comparison, bound, _) in sides:
        if guard == TRUE:
            continue
        if comparison in ("<=", "="):
            _refuse_if_huge(n, bound + 1, bound + 1)
            for subset in combinations(literals, bound + 1):
                cnf.add([guard, *(-literal for literal in subset)])
        if comparison in (">=", "="):
            _refuse_if_huge(n, n - bound + 1, n - bound + 1)
            for subset in combinations(literals, n - bound + 1):
                cnf.add([guard, *subset])
        if comparison == "!=":
            _refuse_if_huge(n, bound, n)
            for subset in combinations(literals, bound):
                cnf.add([guard, *(-lit if lit in subset else lit for lit in literals)])


def _refuse_if_huge(n: int, chosen: int, clause_length: int) -> None:
    if chosen > n:
        return
    log_clauses = lgamma(n + 1) - lgamma(chosen + 1) - lgamma(n - chosen + 1)
    if log_clauses + log(clause_length) > log(_MOST_LITERALS):
        raise UnsupportedError(
            f"the naive encoding would need about 10^{log_clauses / log(10):.0f} clauses for a "
            f"constraint on {n} literals; use --encoding totalizer"
        )
