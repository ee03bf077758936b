"""Canonical forms and automorphisms of structures, by the kernel in native/canonical/.

A structure becomes a graph with a vertex for each element. An atom with two arguments is an arc,
labelled with its symbol. A longer one is a vertex, with an arc to each of its arguments.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import accumulate, chain
from math import prod
from typing import NamedTuple, TypeAlias

from wfomc import _native
from wfomc.logic.problem import Problem

Permutation: TypeAlias = list[int]  # of the vertices that are elements
_Arc: TypeAlias = tuple[int, int, int]


class Canonical(NamedTuple):
    form: bytes  # equal for two graphs of one `Universe` exactly if they are isomorphic
    order: list[int]  # the elements as the form has them
    automorphisms: int
    # Of the automorphisms. Each has the vertices that it moves, with their images.
    generators: list[list[tuple[int, int]]]


class Graph(NamedTuple):
    elements: int  # the first vertices
    colours: list[int]
    arcs: list[_Arc]

    def canonical(self, seed: int = 0) -> Canonical:
        """Two orders differ by an automorphism. With a random seed, it is a uniform one."""
        form, order, indices, generators = _native.canonical_form(self.colours, self.arcs, seed)
        # The kernel puts the lower colours first.
        return Canonical(form, order[: self.elements], prod(indices), generators)

    def with_permutation(self, images: Permutation) -> "Graph":
        """Its automorphisms are those of this graph that commute with the permutation."""
        # Refinement cannot tell a cycle's length, so the colours do.
        colours = [colour * (self.elements + 1) for colour in self.colours]
        for cycle in cycles_of(images):
            for vertex in cycle:
                colours[vertex] += len(cycle)
        arcs = [*self.arcs, *((x, y, 0) for x, y in enumerate(images) if x != y)]
        return Graph(self.elements, colours, arcs)


def cycles_of(images: Permutation) -> list[list[int]]:
    """Those of two or more."""
    cycles, seen = [], set()
    for start, image in enumerate(images):
        if image != start and start not in seen:
            cycles.append(cycle := [start])
            while images[cycle[-1]] != start:
                cycle.append(images[cycle[-1]])
            seen.update(cycle)
    return cycles


class Universe:
    """The elements of all domains of a problem, numbered through."""

    def __init__(
        self,
        problem: Problem,
        still: Collection[str] = (),
        signature: Mapping[str, tuple[str, ...]] | None = None,
    ) -> None:
        """No isomorphism moves an element of the domains `still`, nor one that the problem fixes.

        The signature may have further symbols, as that of a grounding does.
        """
        self._problem, sizes = problem, problem.sizes
        self._signature = signature or problem.signature
        self.starts = dict(zip(sizes, accumulate(sizes.values(), initial=0), strict=False))
        self._labels = {symbol: label for label, symbol in enumerate(self._signature, 1)}
        self._colours: list[int] = []
        for domain, start in self.starts.items():
            movable = set() if domain in still else set(problem.movable(domain))
            shared = start + min(movable, default=0)
            self._colours += [shared if i in movable else start + i for i in range(sizes[domain])]

    def graph(self, atoms: Iterable[tuple[str, Sequence[int]]] = ()) -> Graph:
        """Of the structure with the problem's data and these further true atoms."""
        colours, elements = self._colours.copy(), len(self._colours)
        arcs: list[_Arc] = []
        given = ((symbol, row) for symbol, rows in self._problem.data for row in rows)
        for symbol, row in chain(given, atoms):
            domains, label = self._signature[symbol], self._labels[symbol]
            vertices = [self.starts[d] + index for d, index in zip(domains, row, strict=True)]
            if len(vertices) in (1, 2):
                arcs.append((vertices[0], vertices[-1], label))
            else:
                arcs += [(len(colours), v, position) for position, v in enumerate(vertices, 1)]
                colours.append(elements + label)
        return Graph(elements, colours, arcs)

    def by_domain(self, images: Permutation) -> dict[str, list[int]]:
        """For each domain that the permutation moves, the images of its indices."""
        found = {
            domain: [image - start for image in images[start : start + self._problem.sizes[domain]]]
            for domain, start in self.starts.items()
        }
        return {domain: own for domain, own in found.items() if own != [*range(len(own))]}
