"""`models`: listing the models."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

from wfomc.backends.sat import each_model, original_variables
from wfomc.counting import at_size, within_limits
from wfomc.errors import InputError
from wfomc.jobs import AnyProblem, Job
from wfomc.logic.problem import Problem
from wfomc.logic.signature import INTERNAL
from wfomc.options import Options
from wfomc.studies.values import checked


def models(
    problem: AnyProblem, n: int | None = None, limit: int | None = None, **options: Any
) -> Iterator[tuple[str, ...]]:
    """Each model as its true atoms, such as ("E(V0,V1)", "E(V1,V0)"). Weights play no part."""
    settings = Options.of(**options | {"backend": "sat"})
    if limit is not None and not (isinstance(limit, int) and 0 <= limit < 2**63):
        raise InputError("--limit must be a whole number from 0")
    sized = at_size(checked(problem, settings), n)
    return within_limits(lambda: islice(each_true_set(sized, settings), limit), settings)


def each_true_set(problem: AnyProblem, options: Options) -> Iterator[tuple[str, ...]]:
    with options.limits.room_to_recurse():
        cnf = Job(problem, replace(options, order="full")).cnf
    found = each_model(cnf, original_variables(cnf), options.solver)
    if not isinstance(problem, Problem):
        yield from (tuple(f"x{literal}" for literal in model if literal > 0) for model in found)
        return
    given = {(fact.predicate, fact.elements) for fact in problem.evidence if fact.value}
    for model in found:
        true = given.union(cnf.atoms[literal - 1] for literal in model if literal > 0)
        yield tuple(
            problem.atom_text(*atom) for atom in sorted(true) if not atom[0].startswith(INTERNAL)
        )
