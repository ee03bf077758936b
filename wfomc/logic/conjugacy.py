"""The conjugacy classes of a graph's automorphisms, found without listing the group.

Add an automorphism g to the graph, as arcs from each vertex to its image. Two such graphs are
isomorphic exactly if their automorphisms are conjugate, so the canonical form names the class of g.
The group of that graph is the centraliser of g, whose index is the size of the class.

The classes are met on a random walk: each step goes to a random member of the centraliser. In the
long run it visits all classes equally often, however small they are (Jerrum, Uniform sampling
modulo a group of symmetries using Markov chain simulation, 1993). It ends when the sizes add up to
the order of the group. So chance decides how long it takes, and never the result.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from hashlib import sha256
from itertools import count
from math import lcm

from wfomc import notices
from wfomc.limits import Limits
from wfomc.logic.canonical import Canonical, Graph, Permutation, cycles_of

# A class leads to others by these powers. That finds most of them in a cyclic or dihedral group.
_EXPONENTS = (2, 3, 5, 7, 11, 13)
# A group is refused once the odds are this long against its having few enough classes.
_ODDS, _MOST_DRAWS = 10**9, 8


@dataclass
class Family:
    """Automorphisms that fix equally much: each is conjugate to a generator of one cyclic group."""

    member: Permutation
    size: int = 0


def families(graph: Graph, limits: Limits) -> list[Family]:
    """They divide the group between them, and the identity's comes first."""
    whole, seeds = graph.canonical(), count(1)
    if whole.automorphisms > limits.symmetries:
        _refuse_early(graph, whole, seeds, limits)
    found = _Classes(graph, whole.automorphisms, limits)
    member = [*range(graph.elements)]
    centraliser = found.add(member)
    while found.missing:
        member = _random_member(graph.with_permutation(member), centraliser, next(seeds))
        centraliser = found.add(member)
    return found.families


def _refuse_early(graph: Graph, whole: Canonical, seeds: Iterator[int], limits: Limits) -> None:
    """The mean order of a random member's centraliser is the number of classes.

    By Markov's inequality, it is k times that number with a chance of 1/k at most.
    """
    odds = Fraction(1)
    for _ in range(_MOST_DRAWS):
        member = _random_member(graph, whole, next(seeds))
        odds *= Fraction(graph.with_permutation(member).canonical().automorphisms)
        if (odds := odds / limits.symmetries) > _ODDS:
            _check(limits.symmetries + 1, limits)


def _check(classes: int, limits: Limits) -> None:
    limits.check("symmetries", classes, "the group of this data")


def _random_member(graph: Graph, known: Canonical, seed: int) -> Permutation:
    pairs = zip(known.order, graph.canonical(seed).order, strict=True)
    return [image for _, image in sorted(pairs)]


class _Classes:
    def __init__(self, graph: Graph, order: int, limits: Limits) -> None:
        self._graph, self._order, self._limits = graph, order, limits
        self._forms: set[bytes] = set()
        self._tried: set[int] = set()  # the hashes of the powers, since many come up again
        self.families: list[Family] = []
        self.missing = order  # the members of the group whose classes have not been met

    def add(self, member: Permutation) -> Canonical:
        """Adds its class and those of its powers, where they are new. Gives its centraliser."""
        centraliser = self._centraliser(member)
        smaller = self._add_family(member, centraliser)
        while smaller and self.missing:
            if self._is_untried(power := smaller.pop()):
                smaller += self._add_family(power, self._centraliser(power))
        return centraliser

    def _add_family(self, first: Permutation, centraliser: Canonical) -> list[Permutation]:
        """Gives some powers of a smaller order, which belong to other families."""
        if not (size := self._new_members(centraliser)):
            return []
        self.families.append(family := Family(first, size))
        order = lcm(*map(len, cycles_of(first)))
        members, units = [first], [exponent for exponent in _EXPONENTS if order % exponent]
        while members and self.missing:
            member = members.pop()
            for power in filter(self._is_untried, (_power(member, k) for k in units)):
                if size := self._new_members(self._centraliser(power)):
                    family.size += size
                    members.append(power)
        return [_power(first, exponent) for exponent in _EXPONENTS if exponent not in units]

    def _is_untried(self, power: Permutation) -> bool:
        before = len(self._tried)
        self._tried.add(hash(tuple(power)))
        return len(self._tried) > before

    def _centraliser(self, member: Permutation) -> Canonical:
        return self._graph.with_permutation(member).canonical()

    def _new_members(self, centraliser: Canonical) -> int:
        """The size of its class, or 0 if that has been met before."""
        if (form := sha256(centraliser.form).digest()) in self._forms:
            return 0
        self._forms.add(form)
        _check(len(self._forms), self._limits)
        notices.emit(f"{len(self._forms):,} classes of symmetries found")
        self.missing -= (size := self._order // centraliser.automorphisms)
        assert self.missing >= 0
        return size


def _power(images: Permutation, exponent: int) -> Permutation:
    result = images
    for _ in range(exponent - 1):
        result = [images[image] for image in result]
    return result
