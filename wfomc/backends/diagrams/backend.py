"""The `add` back end."""

from functools import partial
from math import inf, log2
from typing import NamedTuple

from wfomc import _native
from wfomc.arithmetic.circuit import Circuit
from wfomc.arithmetic.exact import Exact
from wfomc.arithmetic.tally import Tally, dimension
from wfomc.backends.base import Backend, explain_grounding
from wfomc.backends.diagrams.compilation import constraint_row
from wfomc.backends.diagrams.planning import METHODS, Plan, make_plan
from wfomc.backends.weighing import Weighing
from wfomc.budgets import Budget
from wfomc.grounding.carrying import carry
from wfomc.grounding.ground_problem import GroundProblem
from wfomc.grounding.reduction import reduce
from wfomc.jobs import AnyProblem, Explanation, Fit, Job, Outlook, Prepared
from wfomc.logic.problem import Problem
from wfomc.options import OF_DIAGRAMS, OF_GROUNDING, Options

# A shorter constraint costs less as a diagram than as a symbol in every leaf.
_SHORTEST_CARRIED = 12
_LONGEST_LEAF = 16  # log2 of the number of its coefficients
_WORK_PER_OPERATION, _WORK_PER_WORD, _WORK_TO_PLAN_A_SCOPE = 16, 0.5, 4000
# The first width fits into some gigabytes. But a width only bounds the size: variables that
# determine each other leave diagrams far below it.
_NARROW, _WORTH_A_TRY = 26, 60


class Planned(NamedTuple):
    ground: GroundProblem
    tallies: list[Tally]
    plan: Plan

    @property
    def width(self) -> float:
        """The plan's width, with what carried constraints add to the size of a leaf."""
        return self.plan.width + log2(dimension(self.tallies))


class Diagrams(Backend):
    summary = "algebraic decision diagrams; for low width, pseudo-Boolean and projected counts"
    can_project = True
    needs_isolation = False
    keeps_to_budgets = True
    reads = OF_GROUNDING | OF_DIAGRAMS

    def prepare(self, problem: AnyProblem, options: Options) -> Prepared:
        return _Planner()


class _Planner(Prepared):
    """Sizes share nothing, but the outlook for a problem and its counts share the plan."""

    def __init__(self) -> None:
        self._latest: tuple[AnyProblem, Planned] | None = None

    def _planned(self, job: Job, widest: float, budget: Budget) -> Planned | None:
        if self._latest is None or self._latest[0] != job.problem:
            planned = narrowest(job, widest, budget)
            self._latest = planned and (job.problem, planned)
        return self._latest and self._latest[1]

    def outlook(self, job: Job, budget: Budget) -> Outlook:
        """By the width. Carried constraints only make the leaves longer, and do not count."""
        constraints = job.grounded(budget, job.problem).constraints
        if any(max(constraint.coefficients) > 2 for constraint in constraints):
            return Outlook(Fit.SURE, "diagrams suit coefficients")
        # The width of a network is measured further, since a refusal gives it as the reason.
        is_a_network = isinstance(job.problem, Problem) and job.problem.is_a_network
        widest = Outlook.WIDEST if is_a_network else _WORTH_A_TRY + _LONGEST_LEAF
        if (planned := self._planned(job, widest, budget)) is None:
            return Outlook(Fit.HOPELESS, "every plan is too wide", inf)
        width = planned.plan.width
        fit = Fit.SURE if width <= _NARROW else Fit.GOOD if width <= _WORTH_A_TRY else Fit.HOPELESS
        return Outlook(fit, f"the {planned.plan.method} plan has width {width:.0f}", width)

    def count(self, job: Job, budget: Budget) -> Exact:
        planned = self._planned(job, inf, budget)
        assert planned is not None
        try:
            count = execute(planned, job, budget)
        except _native.OutOfWork:
            raise budget.exhausted() from None
        self._latest = None
        job.record.add_backend("add")
        return count

    def explain(self, job: Job) -> Explanation:
        yield from explain_grounding(job)
        yield "back end", "add"


def narrowest(job: Job, widest: float, budget: Budget) -> Planned | None:
    """The narrowest plan, or None if all are wider than `widest`.

    A constraint over the whole formula would make every plan wide. So plans that carry its count
    in the leaves compete with plans that compile it.
    """
    ground = job.grounded(budget, job.problem)
    budget.announce(_WORK_TO_PLAN_A_SCOPE * (ground.variables + len(ground.clauses)))
    ground = reduce(ground, probe=True)
    by_length = sorted(ground.constraints, key=lambda constraint: -len(constraint.literals))
    long = [c for c in by_length if len(c.literals) >= _SHORTEST_CARRIED or c.is_global]
    variants: list[tuple[GroundProblem, list[Tally]]] = [(ground, [])]
    if long and (ground.clauses or len(long) < len(by_length)):
        for candidates in (long, long[:1])[: len(long)]:
            rest, tallies = carry(ground, candidates)
            if tallies and len(tallies) != len(variants[0][1]):
                variants.insert(0, (reduce(rest), tallies))
    best = None
    with job.record.timing("plan"):
        for variant, tallies in variants:
            for method in METHODS if job.options.plan == "auto" else [job.options.plan]:
                plan = make_plan(variant, method, widest - log2(dimension(tallies)))
                if plan is not None:
                    best = Planned(variant, tallies, plan)
                    widest = best.width
    return best


def execute(planned: Planned, job: Job, budget: Budget) -> Exact:
    ground, tallies, plan = planned
    weighing = Weighing(ground, tallies)
    price = _WORK_PER_OPERATION + _WORK_PER_WORD * weighing.words
    operations, meter = budget.for_a_kernel(price), partial(budget.meter, price)
    limits, allowance = job.options.limits, _native.DiagramAllowance(job.kernel_memory, operations)
    placed = {sign * v: sign * level for level, v in enumerate(plan.order, 1) for sign in (1, -1)}
    weights = weighing.rows()
    kernel = _native.DiagramPlan(
        ground.clauses.flat,
        plan.order,
        [constraint_row(c, job.options.compilation, placed) for c in ground.constraints],
        [weights[variable - 1] for variable in plan.order],
        [(s.operands, sorted(placed[v] - 1 for v in s.eliminated), s.kind) for s in plan.steps],
    )
    if weighing.suits_kernel_integers:
        return weighing.of_integer(
            int(kernel.count(weighing.inputs.as_hexadecimal(), allowance, meter()), 16), limits
        )
    if weighing.suits_kernel_series:
        return weighing.of_series(
            lambda inputs, degree: kernel.count_series(inputs, degree, allowance, meter()), limits
        )
    inputs = len(weighing.inputs)
    return weighing.of_circuit(
        Circuit(inputs, *kernel.compile(inputs, allowance, meter())), limits, budget
    )
