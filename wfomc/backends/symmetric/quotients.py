"""The terms of a sum over cycle types or over blocks, each made from one grounding.

Blocks only make some atoms false. A permutation leaves one variable for each orbit of variables;
native/symmetric/orbits.hpp finds and names those.
"""

from collections.abc import Iterable, Iterator

from wfomc import _native
from wfomc.arithmetic.exact import Exact
from wfomc.backends.symmetric.branching import Branching
from wfomc.backends.symmetric.kernel import Kernel, Searchable, domains_of
from wfomc.backends.symmetric.skolem import is_mark
from wfomc.backends.weighing import Weighing
from wfomc.budgets import Budget
from wfomc.forking import cached_property
from wfomc.grounding.ground_problem import FALSE, TRUE, GroundAtom, GroundProblem
from wfomc.grounding.reduction import merged_weights
from wfomc.logic import permutations
from wfomc.logic.problem import Problem
from wfomc.logic.restrictions import Cut

_Weights = dict[int, tuple[Exact, Exact]]
# The work of making one quotient.
_WORK_TO_START, _WORK_PER_VARIABLE, _WORK_PER_CLAUSE = 20_000, 200, 10


class Quotients:
    """Precondition: the kernel has kept its free variables."""

    def __init__(self, kernel: Kernel, branching: str) -> None:
        self._kernel = kernel
        self._rule = kernel.rule(branching)

    def of_each(
        self, problems: Iterable[Problem], budget: Budget
    ) -> Iterator[tuple[Searchable, Branching] | None]:
        ground = self._kernel.ground
        work = _WORK_PER_VARIABLE * ground.variables + _WORK_PER_CLAUSE * len(ground.clauses)
        for problem in problems:
            budget.announce(_WORK_TO_START + work)
            yield self.of(problem)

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
        cycles = [permutations.cycles(problem, domain) for domain in domains_of(ground)]
        if (orbits := self._finder.under(cycles)) is None:
            return None
        leaders, weights = orbits.leaders, self._weights(orbits.image) if ground.weights else {}
        quotient = GroundProblem(
            len(leaders), weights=weights, factors=ground.factors, orders=ground.orders
        )
        weighing = Weighing(quotient, kernel.tallies, kernel.session.inputs)
        formula = orbits.quotient(kernel.formula, weighing.rows())
        # What a cycle has within itself goes first: after that, it may pass for a fixed point.
        tiers = [
            2 * self._rule.tiers[leader - 1] + (not is_within)
            for leader, is_within in zip(leaders, orbits.is_within_a_cycle, strict=True)
        ]
        rule = self._rule._replace(tiers=tiers)
        return Searchable(formula, weighing, kernel.options, kernel.session), rule

    @cached_property
    def _finder(self) -> _native.OrbitFinder:
        return _native.OrbitFinder(self._kernel.meanings, self._kernel.session.vocabulary)

    @cached_property
    def _literals(self) -> dict[GroundAtom, int]:
        ground = self._kernel.ground
        return {atom: literal for literal, atom in (*ground.synonyms, *enumerate(ground.atoms, 1))}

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
