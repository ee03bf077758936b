"""The table from ground atoms to literals. Atoms that the evidence fixes get no variable."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import product
from math import prod
from operator import itemgetter
from typing import Any

from wfomc.arithmetic.exact import Exact
from wfomc.grounding.core import EQUALITY, Lookup
from wfomc.grounding.ground_problem import FALSE, TRUE, GroundAtom
from wfomc.grounding.orders import Ordered

Environment = list[int]


def getter(slots: tuple[int, ...]) -> Callable[[Any], Any]:
    """Reads slots as a hashable key. As with itemgetter, one slot gives a bare value."""
    return itemgetter(*slots) if slots else lambda _: ()


class AtomTable:
    def __init__(self, ordered: Ordered, ranges: Sequence[int]) -> None:
        """`ranges` has the size of each slot's domain."""
        problem = ordered.problem
        self.ranges = ranges
        self.atoms: list[GroundAtom] = []
        self.weights: dict[int, tuple[Exact, Exact]] = {}
        self.factors: list[tuple[Exact, int]] = []
        self.is_contradictory = False
        # The true atoms of the predicates that have no others.
        self.closed: dict[str, list[tuple[int, ...]]] = {}
        # The value that an open predicate's atoms can have in these rows only.
        self.rare: dict[str, tuple[bool, list[tuple[int, ...]]]] = {}
        self._problem = problem
        self._literals: dict[str, dict[Any, int]] = {name: {} for name in problem.signature}
        self._facts: dict[str, dict[tuple[int, ...], int]] = defaultdict(dict)

        facts = self._facts
        for fact in problem.evidence:
            literal = TRUE if fact.value else FALSE
            if facts[fact.predicate].setdefault(fact.elements, literal) != literal:
                self.is_contradictory = True
        closed = set(problem.closed)
        for predicate in problem.signature:
            known, weights = facts[predicate], problem.weights_of(predicate)
            if predicate in ordered.pinned:
                true = self._close(predicate, ordered.pinned[predicate].true_atoms())
                false = problem.atoms_of(predicate) - true
            elif predicate in closed:
                true = self._close(predicate, (a for a, value in known.items() if value == TRUE))
                false = prod(problem.sizes[d] for d in problem.signature[predicate]) - true
            else:
                true = sum(value == TRUE for value in known.values())
                false = len(known) - true
            self.factors += [(w, k) for w, k in zip(weights, (true, false), strict=True) if w != 1]

    def _close(self, predicate: str, true_atoms: Iterable[tuple[int, ...]]) -> int:
        self.closed[predicate] = rows = list(true_atoms)
        self._literals[predicate] = {row[0] if len(row) == 1 else row: TRUE for row in rows}
        return len(rows)

    def is_open(self, predicate: str) -> bool:
        """Whether nothing is known of its atoms."""
        return predicate in self._literals and not (
            predicate in self.closed or self._facts[predicate]
        )

    def restrict(self, predicate: str, value: bool, rows: list[tuple[int, ...]]) -> None:
        """Precondition: it is open."""
        self.rare[predicate] = value, rows
        others = prod(self._problem.sizes[d] for d in self._problem.signature[predicate]) - len(
            rows
        )
        if (weight := self._problem.weights_of(predicate)[value]) != 1:
            self.factors.append((weight, others))

    def allocate(self) -> None:
        """Gives every open atom its variable. Readers may be made earlier, but not called."""
        for name, domains in self._problem.predicates:
            if name in self.closed:
                continue
            known, weights = self._facts[name], self._problem.weights_of(name)
            ranges = (range(self._problem.sizes[d]) for d in domains)
            for elements in self.rare[name][1] if name in self.rare else product(*ranges):
                literal = known.get(elements)
                if literal is None:
                    self.atoms.append(GroundAtom(name, elements))
                    literal = len(self.atoms)
                    if weights != (1, 1):
                        self.weights[literal] = weights
                self._literals[name][elements[0] if len(domains) == 1 else elements] = literal

    def is_listed(self, predicate: str, value: bool) -> bool:
        """Whether there is a list of the atoms that can have this value."""
        if predicate in self.rare:
            return self.rare[predicate][0] == value
        return value and (predicate == EQUALITY or predicate in self.closed)

    def listed_atoms(self, guard: Lookup) -> list[tuple[int, ...]]:
        if guard.predicate in self.rare:
            return self.rare[guard.predicate][1]
        if guard.predicate == EQUALITY:
            return [(element, element) for element in range(self.ranges[guard.slots[0]])]
        return self.closed[guard.predicate]

    def tuples_over(self, slots: Iterable[int]) -> float:
        """How many values the slots can take together."""
        return prod(float(min(self.ranges[slot], 1 << 200)) for slot in slots)

    def reader(
        self, predicate: str, slots: tuple[int, ...], positive: bool
    ) -> Callable[[Environment], int]:
        """A function from an environment to the literal of the atom."""
        if predicate == EQUALITY:
            left, right = slots
            same = TRUE if positive else FALSE
            return lambda env: same if env[left] == env[right] else -same
        find, key = self._literals[predicate].get, getter(slots)
        default = TRUE if self.is_listed(predicate, False) else FALSE
        if positive:
            return lambda env: find(key(env), default)
        return lambda env: -find(key(env), default)

    def literals_by_atom(self, predicate: str) -> Mapping[Any, int]:
        """Of its atoms that can be true. The key is the arguments, or the one argument."""
        return self._literals[predicate]
