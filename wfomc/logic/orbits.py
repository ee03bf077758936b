"""Atoms that a problem does not tell apart, and which therefore have one probability."""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from itertools import product

from wfomc.logic.formula import elements_in
from wfomc.logic.problem import AtomWeight, Fact, Problem


class Orbits:
    """Two elements are alike if swapping them changes no rule, no evidence and no weight."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._known = {(fact.predicate, fact.elements) for fact in problem.evidence}
        # What is said of each element, with None in its own place.
        said: dict[tuple[str, int], set[Hashable]] = defaultdict(set)
        for element in elements_in(problem.all_said):
            said[element.domain, element.index].add(element.index)
        for domain in filter(problem.tells_apart, problem.sizes):
            for index in range(problem.sizes[domain]):
                said[domain, index].add(index)
        statements: list[tuple[Fact | AtomWeight, Hashable]] = [
            *((fact, fact.value) for fact in problem.evidence),
            *((atom, (atom.true, atom.false)) for atom in problem.atom_weights),
        ]
        for atom, what in statements:
            arguments = list(zip(problem.signature[atom.predicate], atom.elements, strict=True))
            for own in arguments:
                others = tuple(None if other == own else other for other in arguments)
                said[own].add((atom.predicate, others, what))
        numbers: dict[Hashable, int] = {}
        self._classes = {
            domain: [
                numbers.setdefault((domain, frozenset(said.get((domain, i), ()))), len(numbers))
                for i in range(size)
            ]
            for domain, size in problem.sizes.items()
        }

    def unknown_atoms(self, predicate: str) -> Iterator[tuple[tuple[int, ...], Hashable]]:
        """The arguments of each atom that the evidence leaves open, and its orbit."""
        if predicate in self._problem.closed:
            return
        classes = [self._classes[domain] for domain in self._problem.signature[predicate]]
        every = product(*(range(len(each)) for each in classes))
        for elements, kinds in zip(every, product(*classes), strict=True):
            if (predicate, elements) not in self._known:
                pairs = list(zip(kinds, elements, strict=True))
                yield elements, (predicate, kinds, tuple(map(pairs.index, pairs)))
