"""The models themselves, for `models` and `structures`."""

from collections.abc import Iterator
from itertools import pairwise

from wfomc.backends.tables.kernel import WHOLE_TREE, Kernel
from wfomc.backends.tables.strategies import Strategy
from wfomc.budgets import SECOND, Budget
from wfomc.grounding.ground_problem import GroundAtom
from wfomc.limits import Limits
from wfomc.logic.problem import Problem

_MOST_AT_ONCE, _WORK_AT_ONCE = 1024, SECOND // 2
_Model = frozenset[GroundAtom]


def models_of(
    problem: Problem, strategy: Strategy, limits: Limits, budget: Budget
) -> Iterator[_Model]:
    """Their true atoms, hidden ones included. Precondition: the problem has no constraints."""
    theory, stages = strategy.for_problem(problem, limits)
    kernel, paths, wanted = Kernel(theory, stages, budget, lists=True), WHOLE_TREE, 1
    while paths:
        _, models, paths = kernel.search(paths, 1, _WORK_AT_ONCE, wanted)
        wanted = min(wanted + len(models), _MOST_AT_ONCE)
        for model in (frozenset(theory.true_atoms(values)) for values in models):
            yield from [model] if problem.unlabelled else _copies(model, theory.problem)


def _copies(model: _Model, problem: Problem) -> Iterator[_Model]:
    """Each once. Exchanges of neighbours lead from any to any other."""
    swaps = [
        {(domain, a): b, (domain, b): a}
        for domain in problem.sizes
        for a, b in pairwise(problem.unnamed(domain))
    ]

    def renamed(atom: GroundAtom, swap: dict[tuple[str, int], int]) -> GroundAtom:
        pairs = zip(problem.signature[atom.predicate], atom.elements, strict=True)
        return GroundAtom(atom.predicate, tuple([swap.get(pair, pair[1]) for pair in pairs]))

    # An exchange is its own inverse, so only the last two layers of this walk can come again.
    before: dict[_Model, None] = {}
    layer = {model: None}
    yield model
    while layer:
        after: dict[_Model, None] = {}
        for copy in (frozenset(renamed(a, swap) for a in each) for each in layer for swap in swaps):
            if copy not in before and copy not in layer and copy not in after:
                after[copy] = None
                yield copy
        before, layer = layer, after
