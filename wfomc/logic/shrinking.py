"""Smaller copies of a problem, on which ways of counting can be compared cheaply."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace

from wfomc.logic.formula import elements_in, with_terms
from wfomc.logic.problem import Cardinality, GroundRow, Problem
from wfomc.logic.signature import Domain
from wfomc.logic.terms import Application, Element, Term


def smaller_sizes(problem: Problem) -> range:
    """None where the problem cannot shrink."""
    least = max([3, *(element.index + 1 for element in problem.named)])
    return range(least, problem.size if problem.can_shrink else 0)


def shrunk(problem: Problem, size: int) -> Problem:
    """With `size` elements in the largest domain, and the other sizes and bounds in proportion."""

    def scaled(number: int) -> int:
        return -(-number * size // problem.size)

    constraints = []
    for terms, bound in problem.constraints:
        condition = bound.condition._replace(bound=scaled(bound.condition.bound))
        constraints.append(Cardinality(terms, bound._replace(condition=condition)))
    needed = {element.domain: element.index + 1 for element in problem.named}
    return replace(problem, constraints=tuple(constraints), restriction=None).over(
        Domain(name, max(scaled(old), needed.get(name, 0))) for name, old in problem.sizes.items()
    )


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
    places: dict[Element, int] = {}
    taken: Counter[str] = Counter()
    for element in dict.fromkeys([*elements_in(problem.sentence), *problem.named]):
        if taken[element.domain] < size:
            places[element] = taken[element.domain]
            taken[element.domain] += 1

    def moved(term: Term) -> Term:
        if isinstance(term, Application):
            return replace(term, terms=tuple(map(moved, term.terms)))
        return replace(term, index=places[term]) if isinstance(term, Element) else term

    def kept(rows: Iterable[GroundRow]) -> Iterator[GroundRow]:
        for row in rows:
            elements = list(map(Element, problem.signature[row.predicate], row.elements))
            if places.keys() >= set(elements):
                yield replace(row, elements=tuple(map(places.__getitem__, elements)))

    return replace(
        problem,
        sentence=with_terms(problem.sentence, moved),
        domains=tuple(Domain(name, min(old, size)) for name, old in problem.sizes.items()),
        atom_weights=tuple(kept(problem.atom_weights)),
        evidence=tuple(kept(problem.evidence)),
        restriction=None,
    ).with_named_afresh()
