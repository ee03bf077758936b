"""Smaller copies of a problem, on which ways of counting can be compared cheaply."""

from bisect import bisect_left, bisect_right
from collections import Counter
from dataclasses import replace

from wfomc.logic.formula import elements_in
from wfomc.logic.problem import Cardinality, Problem
from wfomc.logic.ranges import fitted, n_of
from wfomc.logic.signature import Domain, Ends
from wfomc.logic.terms import Element

_LEAST_SIZE = 3


def smaller_sizes(problem: Problem) -> range:
    """None where the problem cannot shrink."""
    if not problem.can_shrink:
        return range(0)
    if not problem.ranges:
        return range(max([_LEAST_SIZE, *(e.index + 1 for e in problem.named)]), problem.size)

    def is_reached(size: int) -> bool:
        small = shrunk(problem, size)
        return small.size <= size and small.lost_element() is None

    sizes = range(_LEAST_SIZE, problem.size)
    return sizes[bisect_left(sizes, True, key=is_reached) :]


def shrunk(problem: Problem, size: int) -> Problem:
    """With `size` elements in the largest domain, and the other sizes and bounds in proportion.

    Ranges keep their ends, and get the greatest n that leaves none larger than that.
    """

    def scaled(number: int) -> int:
        return -(-number * size // problem.size)

    constraints = []
    for terms, bound in problem.constraints:
        condition = bound.condition._replace(bound=scaled(bound.condition.bound))
        constraints.append(Cardinality(terms, bound._replace(condition=condition)))
    needed = {element.domain: element.index + 1 for element in problem.named}
    domains = [
        d if d.ends else Domain(d.name, max(scaled(problem.sizes[d.name]), needed.get(d.name, 0)))
        for d in problem.domains
    ]

    def largest(n: int) -> int:
        return max(d.size or 0 for d in fitted(domains, n) if not d.is_anonymous)

    if (n := n_of(domains)) is not None:
        n = max(bisect_right(range(n + 1), size, key=largest) - 1, 0)
    smaller = replace(problem, constraints=tuple(constraints), restriction=None)
    return smaller.over(fitted(domains, n))


def least_size(problem: Problem) -> int:
    """That which has room for the elements that the sentence names."""
    return max(Counter(e.domain for e in set(elements_in(problem.sentence))).values(), default=0)


def cut_down(problem: Problem, size: int) -> Problem:
    """With no more than `size` elements in any domain, whichever elements the problem names.

    The named ones move to the front, first those of the sentence, and the evidence and weights
    about any that are left over are dropped. Precondition: the size is at least `least_size`.
    """
    if size >= problem.size:
        return problem
    images: dict[Element, Element] = {}
    taken: Counter[str] = Counter()
    for element in dict.fromkeys([*elements_in(problem.sentence), *problem.named]):
        if taken[element.domain] < size:
            images[element] = replace(element, index=taken[element.domain])
            taken[element.domain] += 1

    def cut(domain: Domain) -> Domain:
        kept, first = min(problem.sizes[domain.name], size), domain.first or 0
        if domain.ends is None:
            return Domain(domain.name, kept)
        return domain._replace(size=kept, ends=Ends(first, first + kept - 1, min(problem.n, size)))

    domains = tuple(map(cut, problem.domains))
    small = replace(problem.with_elements(images.get), domains=domains, restriction=None)
    return small.with_named_afresh()
