"""Second-order quantifiers, for a back end that counts ground formulas."""

from dataclasses import replace

from wfomc.budgets import Budget
from wfomc.grounding.ground_problem import GroundProblem
from wfomc.jobs import Explanation, Job, Prepared, Value
from wfomc.logic.features import Feature
from wfomc.logic.problem import Problem
from wfomc.rewrites import burnside
from wfomc.rewrites.base import Prepare, Target


def rewrite(problem: Problem, target: Target, prepare: Prepare) -> Prepared | None:
    if Feature.SECOND_ORDER not in problem.features & ~target.accepts_in(problem):
        return None
    if target.takes == "sentence":
        problem.require(~Feature.SECOND_ORDER, f"the back end '{target.name}'")
    return burnside.rewrite(problem, target, prepare) or _Grounded(prepare, target.can_project)


class _Grounded(Prepared):
    def __init__(self, prepare: Prepare, can_project: bool) -> None:
        self._prepare, self._can_project = prepare, can_project
        prepare(GroundProblem(0))  # a back end refuses a problem when it is prepared

    def count(self, job: Job, budget: Budget) -> Value:
        from wfomc.second_order.elimination import eliminated, projected

        ground = (self._can_project and projected(job, budget)) or eliminated(job, budget)
        # The clauses that were found by chance have none of the sentence's symmetry.
        ground = replace(ground, atoms=(), synonyms=(), sorts={}, signature={})
        return self._prepare(ground).count(job.about(ground), budget)

    def explain(self, job: Job) -> Explanation:
        from wfomc.second_order.elimination import projected

        if self._can_project and projected(job, Budget()):
            yield "route", "a projected count, which leaves out the witnesses"
        else:
            yield "route", "clauses in the place of the second-order quantifiers"
        yield from self._prepare(GroundProblem(0)).explain(job.about(GroundProblem(0)))
