"""Sorting the elements into classes that the problem does not tell apart."""

from collections import Counter, defaultdict

from wfomc.backends.lifted.cells import Class
from wfomc.logic.features import Feature
from wfomc.logic.permutations import cycle_type
from wfomc.logic.problem import Problem

# Some longer cycles are provided for too, one for every so many, so that sizes share their tables.
_LENGTHS_PER_STEP = 6


class Classes:
    """Precondition: the evidence is about one element at a time."""

    def __init__(self, problem: Problem, ordered_domain: str | None) -> None:
        self._ordered_domain = ordered_domain
        signature = problem.signature
        literals: dict[tuple[str, int], set[tuple[str, bool]]] = defaultdict(set)
        if Feature.A_PERMUTATION in problem.features:  # these are fixed, with evidence or not
            literals |= {(element.domain, element.index): set() for element in problem.named}
        for fact in problem.evidence:
            if fact.elements:
                element = signature[fact.predicate][0], fact.elements[0]
                literals[element].add((fact.predicate, fact.value))

        def class_of(domain: str, known: set[tuple[str, bool]]) -> Class:
            closed = (p for p in problem.closed if signature[p] == (domain,))
            false = {(p, False) for p in closed if (p, True) not in known}
            return Class(domain, frozenset(known | false))

        self._named = Counter(class_of(domain, known) for (domain, _), known in literals.items())
        self._unnamed = [class_of(domain.name, set()) for domain in problem.domains]

    def of_cycles(self, problem: Problem) -> list[tuple[Class, int]]:
        """The same classes for every permutation of domains about this large, and their sizes."""
        sizes = list(self._named.items())
        for unnamed, domain in zip(self._unnamed, problem.domains, strict=True):
            lengths = Counter(cycle_type(problem, domain.name))
            longest = problem.sizes[domain.name]
            longest += -longest % (1 + longest // _LENGTHS_PER_STEP)
            sizes += [(Class(*unnamed[:2], k), lengths[k]) for k in range(1, max(longest, 1) + 1)]
        return sizes

    def at(self, problem: Problem) -> list[tuple[Class, int]]:
        """The classes and their sizes. Those of the ordered domain come after the others.

        The last class costs least, so it is the largest. Where that is an unnamed one, the others
        stay the same as the domain grows.
        """
        sizes = list(self._named.items())
        for unnamed, domain in zip(self._unnamed, problem.domains, strict=True):
            if (lengths := cycle_type(problem, domain.name)) is not None:
                sizes += [(Class(*unnamed[:2], k), m) for k, m in Counter(lengths).items()]
                continue
            named = sum(size for of, size in self._named.items() if of.domain == unnamed.domain)
            sizes.append((unnamed, problem.sizes[unnamed.domain] - named))
        sizes.sort(key=lambda entry: (entry[0].domain == self._ordered_domain, entry[1]))
        return [entry for entry in sizes[:-1] if entry[1]] + sizes[-1:]
