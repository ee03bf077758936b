"""The `lifted` back end."""

from wfomc.backends.base import Backend
from wfomc.backends.lifted.counting import LiftedCounter
from wfomc.errors import UnsupportedError
from wfomc.jobs import AnyProblem, Prepared
from wfomc.logic.features import RELATIONAL, Feature
from wfomc.logic.problem import Problem
from wfomc.options import Options


class Lifted(Backend):
    summary = "polynomial in n, for two variables with counting, an order and a few named elements"
    takes = "sentence"
    accepts = RELATIONAL & ~Feature.NAMED_ELEMENTS | Feature.GRAPH_AXIOMS | Feature.A_PERMUTATION
    gains_from_sums = True
    lifts_axioms = True
    needs_isolation = False
    keeps_to_budgets = True
    is_polynomial = True
    reads = frozenset()

    def prepare(self, problem: AnyProblem, options: Options) -> Prepared:
        if not isinstance(problem, Problem):
            raise UnsupportedError(
                "the lifted back end counts sentences, not ground files; use --backend add"
            )
        return LiftedCounter(problem, options.limits)
