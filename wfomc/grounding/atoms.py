"""What the evidence, the pinned orders and weights of zero tell of the atoms, and what all weigh.

A known atom gets no variable, and its weight becomes a factor of the count.

A probabilistic database gives weights to a few atoms of a predicate, and the weight 0 to any other
that is true. The models with such an atom add nothing to the count, so all those atoms are known to
be false. The grounding then grows with the database, and not with the number of tuples.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import pairwise
from math import prod

from wfomc.arithmetic.exact import Exact
from wfomc.grounding.ground_problem import GroundAtom
from wfomc.grounding.orders import Ordered

_Tuples = list[tuple[int, ...]]
_Weights = dict[int, tuple[Exact, Exact]]


class KnownAtoms:
    def __init__(self, ordered: Ordered) -> None:
        self._problem = problem = ordered.problem
        # The predicates that have a list of all the atoms that can be true.
        self.listed: set[str] = set()
        self.is_contradictory = False
        # Of each predicate, as the native grounder takes it.
        self.relations: list[tuple[list[int], _Tuples, _Tuples, _Tuples | None]] = []
        # How many atoms are known, by predicate and value.
        self._known: Counter[tuple[str, bool]] = Counter()
        # The value of a predicate's atoms that have neither a variable nor evidence.
        self._defaults: dict[str, bool] = defaultdict(bool)

        self._facts: dict[str, dict[tuple[int, ...], bool]] = defaultdict(dict)
        for fact in problem.evidence:
            if self._facts[fact.predicate].setdefault(fact.elements, fact.value) != fact.value:
                self.is_contradictory = True
        for name, domains in problem.predicates:
            sizes, facts = [problem.sizes[domain] for domain in domains], self._facts[name]
            true = [elements for elements, value in facts.items() if value]
            false = [elements for elements, value in facts.items() if not value]
            if name in ordered.pinned:
                true = list(ordered.pinned[name].true_atoms())
            possible = None
            if name in problem.closed or name in ordered.pinned:
                possible, false = true, []
            elif (own := problem.own_weights(name)) and problem.weights_of(name)[0] == 0:
                possible, false = true + [row for row in own if row not in facts], []
            self.relations.append((sizes, true, false, possible))
            self._known[name, True] = len(true)
            self._known[name, False] = len(false)
            if possible is not None:
                self.listed.add(name)
                self._known[name, False] = prod(sizes) - len(possible)

    def is_open(self, predicate: str) -> bool:
        """Whether it is a predicate of the problem, and nothing is known of its atoms."""
        is_known = predicate in self.listed or self._facts[predicate]
        return predicate in self._problem.signature and not is_known

    def fix_all_but(self, predicate: str, remaining: int, value: bool) -> None:
        """Notes that all the other atoms of an open predicate have this value."""
        atoms = prod(self._problem.sizes[d] for d in self._problem.signature[predicate])
        self._known[predicate, value] = atoms - remaining
        self._defaults[predicate] = value

    def weighed(
        self, atoms: Sequence[GroundAtom], ends: Sequence[int]
    ) -> tuple[_Weights, list[tuple[Exact, int]]]:
        """The weights of the variables, and those of the known atoms as bases and exponents.

        `atoms` are those of the variables. Each predicate's come after one of the `ends`, and go up
        to the next.
        """
        problem, known = self._problem, self._known.copy()
        weights: _Weights = {}
        factors: list[tuple[Exact, int]] = []
        for (name, _), (before, last) in zip(problem.predicates, pairwise(ends), strict=True):
            variables, usual = range(before + 1, last + 1), problem.weights_of(name)
            unused = dict(problem.own_weights(name))
            if unused:
                pairs = ((v, unused.pop(atoms[v - 1].elements, usual)) for v in variables)
                weights.update((variable, pair) for variable, pair in pairs if pair != (1, 1))
            elif usual != (1, 1):
                weights |= dict.fromkeys(variables, usual)
            for row, pair in unused.items():
                value = self._facts[name].get(row, self._defaults[name])
                factors.append((pair[not value], 1))
                known[name, value] -= 1
            factors += [(usual[not value], known[name, value]) for value in (True, False)]
        return weights, [(base, exponent) for base, exponent in factors if base != 1]
