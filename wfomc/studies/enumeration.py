"""`models`: listing the models."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice
from numbers import Integral
from typing import Any, Literal, Unpack, overload

from wfomc.backends.sat import each_model, original_variables
from wfomc.errors import InputError, UnsupportedError
from wfomc.formats.data.graph6 import graph_text
from wfomc.formats.models import Model, as_json, as_texts
from wfomc.grounding.ground_problem import GroundAtom
from wfomc.jobs import AnyProblem, Job
from wfomc.logic.formula import And, Atom, Equals, Not, for_all, implies
from wfomc.logic.problem import Problem
from wfomc.logic.terms import variables
from wfomc.naming import INTERNAL
from wfomc.options import Options
from wfomc.rewrites.pipeline import groundable
from wfomc.studies.asking import Question
from wfomc.studies.flags import check_command_flags
from wfomc.studies.isomorphs import one_of_each_class, with_least_models
from wfomc.studies.keywords import Conditional


@overload
def models(
    problem: AnyProblem,
    n: int | None = None,
    limit: int | None = None,
    *,
    json: Literal[False] = False,
    to: Literal["text"] = "text",
    **options: Unpack[Conditional],
) -> Iterator[tuple[str, ...]]: ...
@overload
def models(
    problem: AnyProblem,
    n: int | None = None,
    limit: int | None = None,
    *,
    json: Literal[True],
    **options: Unpack[Conditional],
) -> Iterator[dict[str, Any]]: ...
@overload
def models(
    problem: AnyProblem,
    n: int | None = None,
    limit: int | None = None,
    *,
    to: Literal["graph6"],
    **options: Unpack[Conditional],
) -> Iterator[str]: ...
@overload
def models(
    problem: AnyProblem,
    n: int | None = None,
    limit: int | None = None,
    *,
    json: bool = False,
    to: str = "text",
    **options: Unpack[Conditional],
) -> Iterator[Any]: ...
def models(
    problem: AnyProblem,
    n: int | None = None,
    limit: int | None = None,
    *,
    json: bool = False,
    to: str = "text",
    **options: Unpack[Conditional],
) -> Iterator[Any]:
    """Each model as its true atoms and its tables, such as ("P(V0)", "f = [V1, V0]").

    With `json`, each is a dict from symbols to lists instead, and with `to="graph6"` a str.
    Weights play no part.
    """
    question = listing_question(options, limit)
    sized = question.posed(problem, n)
    return question.run(lambda: written_models(sized, question.options, limit, json, to))


def listing_question(keywords: Conditional, limit: int | None) -> Question:
    question = Question({**keywords, "backend": "sat"})
    check_command_flags("models", question.options)
    if limit is not None and not (isinstance(limit, Integral) and 0 <= limit < 2**63):
        raise InputError("--limit must be a whole number from 0")
    return question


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
    symbols = problem.own_symbols if isinstance(problem, Problem) else []
    given = dict(problem.data) if isinstance(problem, Problem) and symbols[1:] else {}
    names = [symbol.name for symbol in symbols if symbol.name not in given]
    if not isinstance(problem, Problem) or len(names) != 1 or not is_a_graph(names[0], problem):
        raise UnsupportedError("graph6 holds one binary relation on one domain, and nothing else")
    size = problem.sizes[problem.signature[names[0]][0]]
    is_directed = can_be_directed(names[0], problem, options, or_have_a_loop=True)

    def write(model: Model, _: object) -> str:
        return graph_text({row for name, row in model if name == names[0]}, size, is_directed)

    return write


def is_a_graph(symbol: str, problem: Problem) -> bool:
    domains = problem.signature[symbol]
    return len(domains) == 2 and domains[0] == domains[1]


def can_be_directed(
    symbol: str, problem: Problem, options: Options, or_have_a_loop: bool = False
) -> bool:
    """Whether the graph has a one-way arc in some model."""
    there, back = Atom(symbol, variables("XY")), Atom(symbol, variables("YX"))
    is_edge = And((back, Not(Equals(variables("XY"))))) if or_have_a_loop else back
    ranges = dict.fromkeys("XY", problem.signature[symbol][0])
    relational = groundable(problem)
    assert isinstance(relational, Problem)
    directed = relational.extended([Not(for_all(ranges, implies(there, is_edge)))])
    return next(each_true_set(directed, options), None) is not None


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
    given.update(GroundAtom(symbol, row) for symbol, rows in problem.data for row in rows)
    for true in one_of_each_class(found, problem, cnf.signature) if problem.unlabelled else found:
        yield sorted(atom for atom in given.union(true) if not atom.predicate.startswith(INTERNAL))
