"""The terms of a sum over cycle types or over blocks, each made from one grounding.

Blocks only make some atoms false.

The models that a permutation fixes are those of a formula with one variable for each orbit of
variables. It is named by the cycles that its arguments lie on, and by their phases. The lengths of
the cycles are left out of the name: the clauses tell whatever they matter to, and where they do not
matter, a cycle passes for a fixed point, and the types share their components.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from functools import cache
from math import gcd, lcm

from wfomc.arithmetic.exact import Exact
from wfomc.backends.symmetric.branching import Branching
from wfomc.backends.symmetric.kernel import NO_PHASE, Kernel, Name, Searchable
from wfomc.backends.symmetric.skolem import is_mark
from wfomc.backends.weighing import Weighing
from wfomc.grounding.ground_problem import FALSE, TRUE, GroundAtom, GroundProblem
from wfomc.grounding.reduction import merged_weights
from wfomc.logic import permutations
from wfomc.logic.problem import Problem
from wfomc.logic.restrictions import Cut

# Of an element: the first element of its cycle, the cycle's length, and its place in the cycle.
_Seat = tuple[int, int, int]
_Weights = dict[int, tuple[Exact, Exact]]


class Quotients:
    """Precondition: the kernel has kept its free variables."""

    def __init__(self, kernel: Kernel, branching: str) -> None:
        self._kernel = kernel
        self._rule = kernel.rule(branching)
        self._literals = {atom: literal for literal, atom in kernel.ground.synonyms}
        self._names: dict[int, list[tuple[int, GroundAtom]]] = defaultdict(list)
        for literal, atom in kernel.atoms():
            self._literals[atom] = literal
            if atom.predicate in kernel.ground.signature:
                self._names[abs(literal)].append((1 if literal > 0 else -1, atom))

    def of(self, problem: Problem) -> tuple[Searchable, Branching] | None:
        """For the kernel's problem under a restriction. None if that plainly has no model."""
        if not isinstance(cut := problem.restriction, Cut):
            return self._under_permutation(problem)
        kernel = self._kernel
        arcs = (GroundAtom(cut.axiom.predicate, arc) for arc in cut.forbidden_arcs())
        false = {self._literals.get(arc, FALSE) for arc in arcs}
        if TRUE in false:
            return None
        formula = kernel.formula.assuming([-literal for literal in false - {FALSE}])
        return Searchable(formula, kernel.weighing, kernel.options, kernel.session), self._rule

    def _under_permutation(self, problem: Problem) -> tuple[Searchable, Branching] | None:
        kernel, ground = self._kernel, self._kernel.ground
        if (orbits := self._orbits(problem)) is None:
            return None
        image, leaders = orbits
        quotient = GroundProblem(
            len(leaders), weights=self._weights(image), factors=ground.factors, orders=ground.orders
        )
        weighing = Weighing(quotient, kernel.tallies, kernel.session.inputs)
        seats = {
            domain.name: {
                element: (cycle[0], len(cycle), place)
                for cycle in permutations.cycles(problem, domain.name)
                for place, element in enumerate(cycle)
            }
            for domain in problem.domains
        }
        names = list(self._renamed(leaders, seats))
        formula = kernel.formula.substituted(image, weighing.rows(), kernel.session.numbered(names))
        # What a cycle has within itself goes first: after that, it may pass for a fixed point.
        within = {
            abs(n.literal)
            for n in names
            if len(set(n.elements)) == 1 and isinstance(n.predicate, tuple)
        }
        tiers = [
            2 * self._rule.tiers[leader - 1] + (variable not in within)
            for variable, leader in enumerate(leaders, 1)
        ]
        rule = self._rule._replace(tiers=tiers)
        return Searchable(formula, weighing, kernel.options, kernel.session), rule

    def _orbits(self, problem: Problem) -> tuple[list[int], list[int]] | None:
        """The new literal of each variable, and the first variable of each orbit.

        An atom whose image has no variable needs no equation. Either that image is forced, and so
        the atom is too, or the atom is a definition that follows from the others.
        """
        ground = self._kernel.ground
        moves = {name: permutations.images(problem, name) for name in problem.sizes}
        by_predicate = {p: [moves[d] for d in domains] for p, domains in ground.signature.items()}
        following = [
            self._literals.get(
                GroundAtom(name, tuple(map(dict.__getitem__, by_predicate[name], elements))), TRUE
            )
            if name in by_predicate
            else TRUE
            for name, elements in ground.atoms
        ]
        classes, leaders = _SignedClasses(ground.variables), []
        for variable, literal in enumerate(following, 1):
            if abs(literal) != TRUE and not classes.equate(variable, literal):
                return None
        image: list[int] = []
        for variable in range(1, ground.variables + 1):
            if (leader := classes.find(variable)) == variable:
                leaders.append(variable)
                image.append(len(leaders))
            else:
                image.append(image[abs(leader) - 1] * (1 if leader > 0 else -1))
        return image, leaders

    def _weights(self, image: list[int]) -> _Weights:
        """An orbit weighs what its variables do together. A Skolem mark's sign counts once."""
        ground = self._kernel.ground
        weights: _Weights = {}
        for variable, (true, false) in ground.weights.items():
            literal = image[variable - 1]
            pair = (true, false) if literal > 0 else (false, true)
            if abs(literal) in weights and not is_mark(ground.atoms[variable - 1].predicate):
                pair = merged_weights(weights[abs(literal)], pair)
            weights[abs(literal)] = pair
        return weights

    def _renamed(self, leaders: list[int], seats: dict[str, dict[int, _Seat]]) -> Iterator[Name]:
        ground = self._kernel.ground
        for variable, leader in enumerate(leaders, 1):
            names: dict[tuple[Hashable, tuple[tuple[int, int], ...], int], int] = {}
            name: tuple[Hashable, tuple[tuple[int, int], ...], int]
            for sign, (predicate, elements) in self._names.get(leader, ()):
                own = [
                    seats[d][e] for d, e in zip(ground.signature[predicate], elements, strict=True)
                ]
                phases = _phases(tuple([seat[1:] for seat in own]))
                cycles = tuple(zip(ground.sorts[predicate], [seat[0] for seat in own], strict=True))
                if len(own) == 2 and cycles[0] != cycles[1] and gcd(own[0][1], own[1][1]) == 2:
                    name = (predicate, cycles, phases[1])
                else:
                    name = ((predicate, phases) if any(phases) else predicate, cycles, NO_PHASE)
                names[name] = sign * variable
            yield from (Name(literal, *name) for name, literal in names.items())
            if not names:
                yield Name(variable, leader)


@cache
def _phases(seats: tuple[tuple[int, int], ...]) -> tuple[int, ...]:
    """The least places that a power of the permutation takes these (length, place) pairs to."""
    shift, period, phases = 0, 1, []
    for length, place in seats:
        # The shifts that keep the earlier places least differ by multiples of the period.
        while (place + shift) % length >= gcd(period, length):
            shift += period
        phases.append((place + shift) % length)
        period = lcm(period, length)
    return tuple(phases)


class _SignedClasses:
    """Union-find over literals. A class is led by its lowest variable."""

    def __init__(self, variables: int) -> None:
        self._parents = list(range(variables + 1))

    def find(self, literal: int) -> int:
        parents = self._parents
        while (parent := parents[abs(literal)]) != abs(literal):
            literal = parent if literal > 0 else -parent
        return literal

    def equate(self, first: int, second: int) -> bool:
        """False if one is the other's negation."""
        low, high = sorted((self.find(first), self.find(second)), key=abs)
        if low != -high:
            self._parents[abs(high)] = low if high > 0 else -low
        return low != -high
