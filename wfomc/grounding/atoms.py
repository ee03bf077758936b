"""What the evidence and the pinned orders tell of the atoms. A known atom gets no variable."""

from collections import defaultdict
from math import prod

from wfomc.arithmetic.exact import Exact
from wfomc.grounding.orders import Ordered

_Tuples = list[tuple[int, ...]]


class KnownAtoms:
    def __init__(self, ordered: Ordered) -> None:
        self._problem = problem = ordered.problem
        # The predicates that have no true atoms but the known ones.
        self.closed = {*problem.closed, *ordered.pinned}
        self.is_contradictory = False
        # The weights of the known atoms, as bases and exponents.
        self.factors: list[tuple[Exact, int]] = []
        # Of each predicate, as the native grounder takes it.
        self.relations: list[tuple[list[int], _Tuples, _Tuples, bool]] = []

        self._facts: dict[str, dict[tuple[int, ...], bool]] = defaultdict(dict)
        for fact in problem.evidence:
            if self._facts[fact.predicate].setdefault(fact.elements, fact.value) != fact.value:
                self.is_contradictory = True
        for name, domains in problem.predicates:
            sizes, facts = [problem.sizes[domain] for domain in domains], self._facts[name]
            true = [elements for elements, value in facts.items() if value]
            if name in ordered.pinned:
                true = list(ordered.pinned[name].true_atoms())
            is_closed = name in self.closed
            false = [] if is_closed else [elements for elements, v in facts.items() if not v]
            self.relations.append((sizes, true, false, is_closed))
            self._weigh(name, True, len(true))
            self._weigh(name, False, prod(sizes) - len(true) if is_closed else len(false))

    def is_open(self, predicate: str) -> bool:
        """Whether it is a predicate of the problem, and nothing is known of its atoms."""
        is_known = predicate in self.closed or self._facts[predicate]
        return predicate in self._problem.signature and not is_known

    def fix_all_but(self, predicate: str, remaining: int, value: bool) -> None:
        """Notes that all the other atoms of an open predicate have this value."""
        atoms = prod(self._problem.sizes[d] for d in self._problem.signature[predicate])
        self._weigh(predicate, value, atoms - remaining)

    def _weigh(self, predicate: str, value: bool, atoms: int) -> None:
        if (weight := self._problem.weights_of(predicate)[not value]) != 1:
            self.factors.append((weight, atoms))
