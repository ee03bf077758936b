"""`models`: listing the models."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

from wfomc.backends.sat import each_model, original_variables
from wfomc.counting import at_size, within_limits
from wfomc.errors import InputError, UnsupportedError
from wfomc.formats.models import Model, as_graph6, as_json, as_texts
from wfomc.grounding.ground_problem import GroundAtom
from wfomc.jobs import AnyProblem, Job
from wfomc.logic.formula import And, Atom, Equals, Not, for_all, implies
from wfomc.logic.problem import Problem
from wfomc.logic.terms import variables
from wfomc.naming import INTERNAL
from wfomc.options import Options
from wfomc.rewrites.pipeline import groundable
from wfomc.studies.flags import check_command_flags
from wfomc.studies.isomorphs import one_of_each_class, with_least_models
from wfomc.studies.values import checked


def models(
    problem: AnyProblem,
    n: int | None = None,
    limit: int | None = None,
    *,
    json: bool = False,
    to: str = "text",
    **options: Any,
) -> Iterator[Any]:
    """Each model as its true atoms and its tables, such as ("P(V0)", "f = [V1, V0]").

    With `json`, each is a dict from symbols to lists instead, and with `to="graph6"` a str.
    Weights play no part.
    """
    settings = Options.of(**options | {"backend": "sat"})
    check_command_flags("models", settings)
    if limit is not None and not (isinstance(limit, int) and 0 <= limit < 2**63):
        raise InputError("--limit must be a whole number from 0")
    sized = at_size(checked(problem, settings, n), n, settings)
    return within_limits(lambda: written_models(sized, settings, limit, json, to), settings)


def written_models(
    problem: AnyProblem, options: Options, limit: int | None, json: bool, to: str
) -> Iterator[Any]:
    """Dicts, tuples of texts, or lines of graph6."""
    if to not in ("text", "graph6") or (json and to != "text"):
        raise InputError("write models as text, as --json, or --to graph6")
    write = _graph_writer(problem, options) if to == "graph6" else as_json if json else as_texts
    return (write(model, problem) for model in islice(each_true_set(problem, options), limit))


def _graph_writer(problem: AnyProblem, options: Options) -> Callable[[Model, Any], Any]:
    """One form serves all the models: graph6 only if none has a loop or a one-way arc."""
    signature = problem.signature if isinstance(problem, Problem) else {}
    visible = [(name, ds) for name, ds in signature.items() if not name.startswith(INTERNAL)]
    if not isinstance(problem, Problem) or [(len(ds), len(set(ds))) for _, ds in visible] != [
        (2, 1)
    ]:
        raise UnsupportedError("graph6 holds one binary relation on one domain, and nothing else")
    ((name, (domain, _)),) = visible
    there, back = Atom(name, variables("XY")), Atom(name, variables("YX"))
    is_edge = And((back, Not(Equals(variables("XY")))))
    directed = Not(for_all(dict.fromkeys("XY", domain), implies(there, is_edge)))
    relational = groundable(problem)
    assert isinstance(relational, Problem)
    is_directed = next(each_true_set(relational.extended([directed]), options), None) is not None
    return lambda model, _: as_graph6(model, problem.sizes[domain], is_directed)


def each_true_set(problem: AnyProblem, options: Options) -> Iterator[Model]:
    if isinstance(problem, Problem):  # or the grounder would leave out models that weigh 0
        problem = replace(problem, atom_weights=())
    with options.limits.room_to_recurse():
        cnf = Job(groundable(problem), replace(options, order="full")).cnf
    if not isinstance(problem, Problem):
        for literals in each_model(cnf, original_variables(cnf), options.solver):
            yield [GroundAtom(problem.name_of(literal), ()) for literal in literals if literal > 0]
        return
    cnf = with_least_models(cnf, problem) if problem.unlabelled else cnf
    found: Iterator[Model] = (
        [cnf.atoms[literal - 1] for literal in literals if literal > 0]
        for literals in each_model(cnf, original_variables(cnf), options.solver)
    )
    given = {GroundAtom(fact.predicate, fact.elements) for fact in problem.evidence if fact.value}
    for true in one_of_each_class(found, problem, cnf.signature) if problem.unlabelled else found:
        yield sorted(atom for atom in given.union(true) if not atom.predicate.startswith(INTERNAL))
