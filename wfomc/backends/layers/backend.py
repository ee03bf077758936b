"""The `layers` back end."""

from collections.abc import Collection

from wfomc import _native
from wfomc.arithmetic.exact import Exact
from wfomc.backends.base import Template, explain_grounding
from wfomc.backends.layers.orders import narrowest_order
from wfomc.backends.layers.plan import StepsPlan
from wfomc.backends.layers.planning import Planned, planned, refusal
from wfomc.backends.sweep.kernels import BRIEF, KernelCall, KernelRoute, SweepingBackend
from wfomc.budgets import Budget
from wfomc.grounding.ground_problem import GroundProblem
from wfomc.jobs import AnyProblem, Explanation, Fit, Job, Outlook, Prepared
from wfomc.options import OF_GROUNDING, Options

# Up to the first width the states fit a few gigabytes. But most formulas stay far below
# their widths: twelve queens have 132, and 2^17 states.
_NARROW, _LIKELY, _WORTH_A_TRY = 26, 60, 200


class Layers(SweepingBackend):
    summary = "a transfer matrix, one variable at a time; for boards, numbers and narrow formulas"
    reads = OF_GROUNDING

    def prepare(self, problem: AnyProblem, options: Options) -> Prepared:
        if isinstance(problem, GroundProblem) and problem.shown is not None:
            raise refusal("projected models")
        return Transfer()

    def template(self, job: Job, symbols: Collection[str], budget: Budget) -> Template | None:
        from wfomc.backends.layers.templates import template_of

        return template_of(job, symbols, budget)


class Transfer(KernelRoute):
    """A count goes on from a layer of the one before it, as far as their steps are the same."""

    out_of_room = MemoryError

    def __init__(self) -> None:
        self._runner = _native.LayerRunner()
        self._latest: tuple[AnyProblem, Planned] | None = None

    def _plan(self, job: Job, budget: Budget) -> Planned:
        """The outlook for a problem, and all tries of it, share the plan."""
        if self._latest is None or self._latest[0] != job.problem:
            ground = job.grounded(budget, job.problem)
            self._latest = job.problem, planned(ground, narrowest_order, budget)
        return self._latest[1]

    def count(self, job: Job, budget: Budget) -> Exact:
        kernel, _, recipe, _ = self._plan(job, budget)
        call = KernelCall(
            recipe,
            lambda *limits: self._runner.total(kernel, *limits),
            lambda: recipe._replace(plan=StepsPlan(kernel.steps())),
            recipe.plan.smaller_sizes(job, {}),
        )
        return self.counted(call, job, budget)

    def attempt(self, call: KernelCall, job: Job, budget: Budget) -> Exact | None:
        """Even a brief count can outgrow a small memory."""
        return self.within_memory(call, job, budget, BRIEF)

    def forget(self) -> None:
        self._runner = _native.LayerRunner()

    def outlook(self, job: Job, budget: Budget) -> Outlook:
        name, _, width = self._plan(job, budget).order
        fits = ((_NARROW, Fit.SURE), (_LIKELY, Fit.GOOD), (_WORTH_A_TRY, Fit.UNKNOWN))
        fit = next((fit for most, fit in fits if width <= most), Fit.HOPELESS)
        why = f"with {name}, a layer has at most 2^{width:.0f} states"
        return Outlook(fit, why, line_width=width)

    def explain(self, job: Job) -> Explanation:
        yield from explain_grounding(job)
        yield "back end", "layers"
