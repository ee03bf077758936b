"""The `add` back end."""

from math import inf, log2
from typing import NamedTuple

from wfomc import _native
from wfomc.arithmetic.circuit import Circuit
from wfomc.arithmetic.exact import Exact
from wfomc.arithmetic.tally import Tally, dimension
from wfomc.backends.base import Backend, Job
from wfomc.backends.diagrams.compilation import constraint_row
from wfomc.backends.diagrams.planning import METHODS, Plan, make_plan
from wfomc.backends.weighing import Weighing
from wfomc.grounding.carrying import carry
from wfomc.grounding.ground_problem import GroundProblem
from wfomc.grounding.reduction import reduce

# A shorter constraint costs less as a diagram than as a symbol in every leaf.
_SHORTEST_CARRIED = 12


class Prepared(NamedTuple):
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

    def count(self, job: Job) -> Exact:
        prepared = prepare(job, inf)
        assert prepared is not None
        return execute(prepared, job)


def prepare(job: Job, widest: float) -> Prepared | None:
    """The narrowest plan, or None if all are wider than `widest`.

    A constraint over the whole formula would make every plan wide. So plans that carry its count
    in the leaves compete with plans that compile it.
    """
    ground = reduce(job.ground, probe=True)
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
                    best = Prepared(variant, tallies, plan)
                    widest = best.width
    return best


def execute(prepared: Prepared, job: Job) -> Exact:
    ground, tallies, plan = prepared
    limits, memory = job.options.limits, job.kernel_memory
    weighing = Weighing(ground, tallies)
    placed = {sign * v: sign * level for level, v in enumerate(plan.order, 1) for sign in (1, -1)}
    weights = weighing.rows()
    kernel = _native.DiagramPlan(
        [[placed[literal] for literal in clause] for clause in ground.clauses],
        [constraint_row(c, job.options.compilation, placed) for c in ground.constraints],
        [weights[variable - 1] for variable in plan.order],
        [(s.operands, sorted(placed[v] - 1 for v in s.eliminated), s.kind) for s in plan.steps],
    )
    if weighing.suits_kernel_integers:
        return weighing.of_integer(
            int(kernel.count(weighing.inputs.as_hexadecimal(), memory), 16), limits
        )
    if weighing.suits_kernel_series:
        return weighing.of_series(
            lambda inputs, degree: kernel.count_series(inputs, degree, memory), limits
        )
    inputs = len(weighing.inputs)
    return weighing.of_circuit(Circuit(inputs, *kernel.compile(inputs, memory)), limits)
