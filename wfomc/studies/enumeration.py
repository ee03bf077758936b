"""`models`: listing the models."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

from wfomc.backends.sat import each_model, original_variables
from wfomc.counting import at_size, within_limits
from wfomc.errors import InputError
from wfomc.formats.models import Model, as_json, as_texts
from wfomc.grounding.ground_problem import GroundAtom
from wfomc.jobs import AnyProblem, Job
from wfomc.logic.problem import Problem
from wfomc.logic.signature import INTERNAL
from wfomc.options import Options
from wfomc.rewrites.pipeline import groundable
from wfomc.studies.values import checked


def models(
    problem: AnyProblem,
    n: int | None = None,
    limit: int | None = None,
    *,
    json: bool = False,
    **options: Any,
) -> Iterator[Any]:
    """Each model as its true atoms and its tables, such as ("P(V0)", "f = [V1, V0]").

    With `json`, each is a dict from symbols to lists instead. Weights play no part.
    """
    settings = Options.of(**options | {"backend": "sat"})
    if limit is not None and not (isinstance(limit, int) and 0 <= limit < 2**63):
        raise InputError("--limit must be a whole number from 0")
    sized = at_size(checked(problem, settings), n, settings)
    write = as_json if json else as_texts
    return within_limits(
        lambda: (write(model, sized) for model in islice(each_true_set(sized, settings), limit)),
        settings,
    )


def each_true_set(problem: AnyProblem, options: Options) -> Iterator[Model]:
    with options.limits.room_to_recurse():
        cnf = Job(groundable(problem), replace(options, order="full")).cnf
    found = each_model(cnf, original_variables(cnf), options.solver)
    if not isinstance(problem, Problem):
        yield from ([GroundAtom(f"x{lit}", ()) for lit in model if lit > 0] for model in found)
        return
    given = {GroundAtom(fact.predicate, fact.elements) for fact in problem.evidence if fact.value}
    for model in found:
        true = given.union(cnf.atoms[literal - 1] for literal in model if literal > 0)
        yield sorted(atom for atom in true if not atom.predicate.startswith(INTERNAL))
