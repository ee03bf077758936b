"""Keeping one model of each isomorphism class.

Clauses first rule out the models that some renaming makes smaller, which leaves few of each class.
A canonical form then tells which of those are new.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import combinations, pairwise

from wfomc.encodings.cnf import Cnf
from wfomc.grounding.clauses import Clause
from wfomc.grounding.ground_problem import GroundAtom
from wfomc.logic.canonical import Universe
from wfomc.logic.data import mentioned_in_data
from wfomc.logic.problem import Problem

# In a larger domain, only neighbours are swapped.
_MOST_SWAPPED = 16
_MOST_GENERATORS = 64


def with_least_models(cnf: Cnf, problem: Problem) -> Cnf:
    """Keeps at least the least model of each class. The new variables are not defined."""
    atoms = cnf.atoms[: cnf.variables - cnf.defined]
    variable_of = {atom: variable for variable, atom in enumerate(atoms, 1)}
    clauses: list[Clause] = []
    last = cnf.variables
    for renaming in _renamings(problem):
        differs: tuple[int, ...] = ()  # true if the model and its image have differed so far
        for atom, variable in variable_of.items():
            pairs = zip(cnf.signature[atom.predicate], atom.elements, strict=True)
            renamed = tuple(renaming.get(pair, pair[1]) for pair in pairs)
            image = variable_of[atom._replace(elements=renamed)]
            # Two atoms that change places are compared once.
            if image != variable and not (image < variable and _is_a_swap(renaming)):
                last += 1
                clauses += [
                    (*differs, *rest)
                    for rest in ((-variable, image), (-variable, last), (image, last))
                ]
                differs = (-last,)
    defined = cnf.defined + last - cnf.variables
    return replace(cnf, variables=last, clauses=cnf.clauses + clauses, defined=defined)


def _renamings(problem: Problem) -> Iterator[dict[tuple[str, int], int]]:
    """Each has the images of the elements that it moves."""
    in_data = mentioned_in_data(problem)
    for domain in problem.sizes:
        free = [index for index in problem.movable(domain) if (domain, index) not in in_data]
        for a, b in combinations(free, 2) if len(free) <= _MOST_SWAPPED else pairwise(free):
            yield {(domain, a): b, (domain, b): a}
    if in_data:
        graph = (universe := Universe(problem)).graph()
        for moves in map(dict, graph.canonical().generators[:_MOST_GENERATORS]):
            images = universe.by_domain([moves.get(x, x) for x in range(graph.elements)])
            yield {(d, i): image for d in images for i, image in enumerate(images[d]) if i != image}


def _is_a_swap(renaming: Mapping[tuple[str, int], int]) -> bool:
    return len(renaming) == 2


def one_of_each_class(
    models: Iterable[list[GroundAtom]], problem: Problem, signature: Mapping[str, tuple[str, ...]]
) -> Iterator[list[GroundAtom]]:
    universe, seen = Universe(problem, signature=signature), set()
    for model in models:
        if (form := universe.graph(model).canonical().form) not in seen:
            seen.add(form)
            yield model
