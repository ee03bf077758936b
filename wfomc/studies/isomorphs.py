"""Keeping one model of each isomorphism class.

Clauses first rule out the models that a swap of two elements makes smaller, which leaves few of
each class. A canonical form, by BLISS in igraph, then tells which of those are new.
"""

from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import combinations, pairwise

from wfomc.encodings.cnf import Cnf
from wfomc.grounding.clauses import Clause
from wfomc.grounding.ground_problem import GroundAtom
from wfomc.logic.problem import Problem

# In a larger domain, only neighbours are swapped.
_MOST_SWAPPED = 16


def with_least_models(cnf: Cnf, problem: Problem) -> Cnf:
    """Keeps at least the least model of each class. The new variables are not defined."""
    atoms = cnf.atoms[: cnf.variables - cnf.defined]
    variable_of = {atom: variable for variable, atom in enumerate(atoms, 1)}
    clauses: list[Clause] = []
    last = cnf.variables
    for domain in problem.sizes:
        free = problem.movable(domain)
        for a, b in combinations(free, 2) if len(free) <= _MOST_SWAPPED else pairwise(free):
            differs: tuple[int, ...] = ()  # true if the model and its image have differed so far
            for atom, variable in variable_of.items():
                pairs = zip(cnf.signature[atom.predicate], atom.elements, strict=True)
                swapped = tuple({a: b, b: a}.get(e, e) if d == domain else e for d, e in pairs)
                if (image := variable_of[atom._replace(elements=swapped)]) > variable:
                    last += 1
                    clauses += [
                        (*differs, *rest)
                        for rest in ((-variable, image), (-variable, last), (image, last))
                    ]
                    differs = (-last,)
    defined = cnf.defined + last - cnf.variables
    return replace(cnf, variables=last, clauses=cnf.clauses + clauses, defined=defined)


def one_of_each_class(
    models: Iterable[list[GroundAtom]], problem: Problem, signature: Mapping[str, tuple[str, ...]]
) -> Iterator[list[GroundAtom]]:
    seen = set()
    for model in models:
        if (form := _canonical_form(model, problem, signature)) not in seen:
            seen.add(form)
            yield model


def _canonical_form(
    model: list[GroundAtom], problem: Problem, signature: Mapping[str, tuple[str, ...]]
) -> Hashable:
    """The true atoms, with the elements numbered by a canonical labelling of a coloured graph.

    It has a vertex for each element, and for each atom a path with a vertex for each argument.
    """
    import igraph

    movable = {(domain, index) for domain in problem.sizes for index in problem.movable(domain)}
    elements = [(domain, index) for domain, size in problem.sizes.items() for index in range(size)]
    vertex_of = {element: vertex for vertex, element in enumerate(elements)}
    colours = [(0, *((element[0], -1) if element in movable else element)) for element in elements]
    atoms = [
        (name, [vertex_of[pair] for pair in zip(signature[name], indices, strict=True)])
        for name, indices in model
    ]
    edges = []
    for name, arguments in atoms:
        for position, argument in enumerate(arguments):
            edges += [
                (len(colours), argument),
                *[(len(colours), len(colours) - 1)] * (position > 0),
            ]
            colours.append((1, name, position))
    ranks = {colour: rank for rank, colour in enumerate(sorted(set(colours)))}
    graph = igraph.Graph(len(colours), edges)
    graph.vs["vertex"] = range(len(colours))
    labelling = graph.canonical_permutation(color=[ranks[colour] for colour in colours])
    # Versions of igraph differ on the direction of a labelling, but agree with themselves.
    order = (
        [v for v in graph.permute_vertices(labelling).vs["vertex"] if v < len(elements)]
        if colours
        else []
    )
    order.sort(key=colours.__getitem__)
    number = {vertex: place for place, vertex in enumerate(order)}
    return frozenset((name, *map(number.__getitem__, arguments)) for name, arguments in atoms)
