"""Sorting the elements into classes that the problem does not tell apart."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import TypeAlias

from wfomc.backends.lifted.cells import Class, Position, Trait
from wfomc.backends.lifted.individuals import Individuals
from wfomc.backends.lifted.weights import GroundAtom, Pair
from wfomc.logic.features import Feature
from wfomc.logic.permutations import cycle_type
from wfomc.logic.problem import Problem

_Element: TypeAlias = tuple[str, int]

# Some longer cycles are provided for too, one for every so many, so that sizes share their tables.
_LENGTHS_PER_STEP = 6
# A recurrence can take time exponential in the number of classes. With more, their elements are
# taken one by one.
_MOST_CLASSES = 8
# The recurrences for these know classes only.
NEEDS_CLASSES = Feature.ORDER | Feature.GRAPH_AXIOMS | Feature.A_PERMUTATION | Feature.UNLABELLED


class Classes:
    """Precondition: with a feature of `NEEDS_CLASSES`, each atom in `own` is about one element."""

    def __init__(
        self, problem: Problem, own: Mapping[GroundAtom, Pair], ordered_domain: str | None
    ) -> None:
        self._ordered_domain = ordered_domain
        traits: dict[_Element, set[Trait]] = defaultdict(set)
        links: dict[tuple[_Element, ...], set[Trait]] = defaultdict(set)
        if problem.features & (Feature.A_PERMUTATION | Feature.UNLABELLED):
            # These are fixed, with evidence or not.
            traits |= {(element.domain, element.index): set() for element in problem.named}
        for (predicate, indices), pair in own.items():
            arguments = list(zip(problem.signature[predicate], indices, strict=True))
            elements = tuple(sorted(set(arguments)))
            trait = (predicate, tuple(map(elements.index, arguments))), pair
            (links[elements] if elements[1:] else traits[elements[0]]).add(trait)

        singled_out = {element: None for elements in links for element in elements}
        classes = {e: Class(e[0], frozenset(traits[e])) for e in [*singled_out, *traits]}
        self._named = Counter(of for element, of in classes.items() if element not in singled_out)
        if len(self._named) > _MOST_CLASSES and not problem.features & NEEDS_CLASSES:
            singled_out, self._named = dict.fromkeys(classes), Counter()
        numbers = {element: number for number, element in enumerate(singled_out)}
        self.individuals = Individuals(
            [classes[element] for element in singled_out],
            {
                (numbers[first], numbers[second]): Position(traits=frozenset(said))
                for (first, second), said in links.items()
            },
        )
        self._taken = Counter(domain for domain, _ in classes)
        self._unnamed = [Class(d.name, is_unlabelled=problem.unlabelled) for d in problem.domains]

    def of_cycles(self, problem: Problem) -> list[tuple[Class, int]]:
        """The same classes for every permutation of domains about this large, and their sizes."""
        sizes = list(self._named.items())
        for domain in (unnamed.domain for unnamed in self._unnamed):
            lengths = Counter(cycle_type(problem, domain))
            longest = problem.sizes[domain]
            longest += -longest % (1 + longest // _LENGTHS_PER_STEP)
            sizes += [(Class(domain, length=k), lengths[k]) for k in range(1, max(longest, 1) + 1)]
        return sizes

    def at(self, problem: Problem) -> list[tuple[Class, int]]:
        """The classes and their sizes. Those of the ordered domain come after the others.

        The last class costs least, so it is the largest. Where that is an unnamed one, the others
        stay the same as the domain grows.
        """
        sizes = list(self._named.items())
        for unnamed in self._unnamed:
            if (lengths := cycle_type(problem, domain := unnamed.domain)) is not None:
                sizes += [(Class(domain, length=k), m) for k, m in Counter(lengths).items()]
            else:
                sizes.append((unnamed, problem.sizes[domain] - self._taken[domain]))
        sizes.sort(key=lambda entry: (entry[0].domain == self._ordered_domain, entry[1]))
        return [entry for entry in sizes[:-1] if entry[1]] + sizes[-1:]
