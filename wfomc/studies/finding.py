"""Finding the models: by the lister of classes where that serves, or by a SAT solver."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice

from wfomc import _native
from wfomc.backends.classes.listing import Listing
from wfomc.backends.sat import each_model, original_variables
from wfomc.budgets import SECOND, Budget
from wfomc.errors import UnsupportedError
from wfomc.formats.models import Model
from wfomc.grounding.ground_problem import GroundAtom
from wfomc.jobs import AnyProblem, Job
from wfomc.logic.formula import And, Atom, Equals, Not, for_all, implies
from wfomc.logic.problem import Problem
from wfomc.logic.terms import variables
from wfomc.naming import INTERNAL
from wfomc.options import Options
from wfomc.rewrites.groundable import groundable
from wfomc.second_order.elimination import literals_in
from wfomc.second_order.sieve import Sieve
from wfomc.studies.isomorphs import one_of_each_class, with_least_models

# The lister goes through all substructures, so on a large domain a solver finds a model sooner.
_WORK_FOR_A_FIRST_CLASS = 2 * SECOND


def each_true_set(problem: AnyProblem, options: Options) -> Iterator[Model]:
    if not isinstance(problem, Problem):
        cnf = Job(problem, options).cnf
        for literals in each_model(cnf, original_variables(cnf), options.solver):
            yield [GroundAtom(problem.name_of(literal), ()) for literal in literals if literal > 0]
        return
    if (listed := classes_of(problem, options)) is not None:
        listing, batches = listed
        found: Iterator[Model] = chain.from_iterable(map(listing.true_atoms, batches))
    else:
        found = by_a_solver(problem, options)
    given = given_atoms(problem)
    for true in found:
        yield sorted(atom for atom in given.union(true) if not atom.predicate.startswith(INTERNAL))


def given_atoms(problem: Problem) -> set[GroundAtom]:
    """Those that the evidence or the data makes true."""
    facts = {GroundAtom(fact.predicate, fact.elements) for fact in problem.evidence if fact.value}
    return facts.union(GroundAtom(symbol, row) for symbol, rows in problem.data for row in rows)


def classes_of(
    problem: Problem, options: Options
) -> tuple[Listing, Iterator[_native.ClassBatch]] | None:
    """None unless the problem is unlabelled, and the lister soon finds a class or ends."""
    if not problem.unlabelled:
        return None
    first: list[_native.ClassBatch] = []

    def watch(done: int, coming: int) -> None:
        if not first and done + coming > _WORK_FOR_A_FIRST_CLASS:
            raise UnsupportedError("the lister has found no class")

    try:
        with options.limits.room_to_recurse():
            job = Job(replace(_unweighted(problem), soft=()), options)
            batches = filter(None, (listing := Listing(job, Budget(watch=watch))).batches())
        first += islice(batches, 1)
    except UnsupportedError:
        return None
    return listing, chain(first, batches)


def _unweighted(problem: Problem) -> Problem:
    """Or the grounder would leave out models that weigh 0."""
    return replace(problem, atom_weights=())


def by_a_solver(problem: Problem, options: Options) -> Iterator[Model]:
    """The true atoms of each model, but for the given ones."""
    with options.limits.room_to_recurse():
        sieve = Sieve.of(_unweighted(problem))
        cnf = Job(sieve.first_order, replace(options, order="full")).cnf
        tests = sieve.tests(literals_in(cnf, []), options, Budget()) if sieve.conditions else []

    def refute(model: list[int]) -> list[int] | None:
        reasons = (reason for passes, reason in (test(model) for test in tests) if not passes)
        return next(([-literal for literal in reason] for reason in reasons), None)

    cnf = with_least_models(cnf, problem) if problem.unlabelled else cnf
    found = (
        [cnf.atoms[literal - 1] for literal in literals if literal > 0]
        for literals in each_model(cnf, original_variables(cnf), options.solver, refute)
    )
    return one_of_each_class(found, problem, cnf.signature) if problem.unlabelled else found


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
    directed = relational.extended([Not(for_all(ranges, implies(there, is_edge)))])
    return next(each_true_set(directed, options), None) is not None
