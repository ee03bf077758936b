"""From a count, or a sum of counts, to a sweep and back."""

from dataclasses import replace
from fractions import Fraction

from wfomc import notices
from wfomc.arithmetic.exact import Exact, common_denominator, product
from wfomc.backends.sweep.finishing import begun, resumed
from wfomc.backends.sweep.recipe import Recipe
from wfomc.backends.sweep.resuming import name_in_format_1
from wfomc.backends.sweep.saving import SavedSweep, progress_in
from wfomc.backends.symmetric.kernel import Kernel, Session
from wfomc.backends.symmetric.plan import SearchPlan
from wfomc.backends.symmetric.quotients import Quotients
from wfomc.backends.symmetric.strategy import Strategy
from wfomc.budgets import Budget
from wfomc.errors import WfomcWarning
from wfomc.grounding import grounder
from wfomc.grounding.orders import Pinning
from wfomc.jobs import Job, Sum
from wfomc.logic.problem import Problem
from wfomc.running.checkpoints import format_1
from wfomc.running.checkpoints.folder import Checkpoint
from wfomc.running.checkpoints.questions import name_of
from wfomc.running.checkpoints.values import as_json, exact_from


def swept(job: Job, strategy: Strategy, terms: Sum | None, budget: Budget) -> Exact | None:
    """The count of the job's problem, or else this sum of quotients of it.

    None if no sweep can count it.
    """
    whole = job if terms is None else terms.whole
    goal = whole.goal
    if job.checkpoint is not None:
        _take_over_from_format_1(job.checkpoint, name_of(goal), job, terms)
    if (count := resumed(job, goal)) is not None:
        return count
    if (recipe := _recipe(job, terms, strategy, Pinning.of(job.options.order))) is None:
        return None
    if job.checkpoint is not None and job.checkpoint.inherited["sweeps"]:
        message = (
            f"{job.checkpoint.folder} keeps a sweep of wfomc 0.2.0, which was begun at another "
            "size, or with another --seed, --order or --encoding; this one starts afresh"
        )
        notices.emit(WfomcWarning(message))
    smaller = recipe.plan.smaller_sizes(whole, strategy._asdict())
    return begun(job, goal, recipe, strategy._asdict(), smaller, budget)


def _recipe(job: Job, terms: Sum | None, strategy: Strategy, pinning: Pinning) -> Recipe | None:
    """The count is exact, whatever the job's accuracy, so that a checkpoint can keep it."""
    problem = strategy.searched(job.problem)
    ground = (
        grounder.ground(problem, pinning, job.options.limits)
        if isinstance(problem, Problem)
        else problem
    )
    kernel = Kernel(ground, job.options, strategy.carries, Session(), keep_free=terms is not None)
    if not kernel.can_sweep(kernel.rule(strategy.branching)):
        return None
    formulas, shares, weighing = [], [], kernel.weighing
    quotients = None if terms is None else Quotients(kernel, strategy.branching)
    for term, coefficient in [(job, 1)] if terms is None else terms.each():
        found = (
            quotients.of(term.sentence) if quotients else (kernel, kernel.rule(strategy.branching))
        )
        if found is not None and coefficient:
            searchable, rule = found
            formulas.append((searchable.formula.packed(), rule.tiers, int(rule.rule)))
            shares.append(
                coefficient * Fraction(weighing.denominator, searchable.weighing.denominator)
            )
    scale = common_denominator(*shares)
    coefficients = [int(share * scale) for share in shares]
    if (packing := weighing.packing(sum(map(abs, coefficients)).bit_length())) is None:
        return None
    inputs = [f"{packing.packed(weight):x}" for weight in kernel.session.inputs.values]
    divisor = scale * weighing.denominator * (1 if terms is None else terms.divisor)
    factors = [*kernel.ground.factors, (kernel.ground.orders, 1), (Fraction(1, divisor), 1)]
    plan = SearchPlan(
        formulas,
        inputs,
        job.options.seed,
        subsumes=True,
        levels_per_element=kernel.ground.variables,
    )
    return Recipe(plan, coefficients, packing, factors, kernel.tallies)


def _take_over_from_format_1(
    checkpoint: Checkpoint, name: str, job: Job, terms: Sum | None
) -> None:
    """If the checkpoint has inherited this very sweep, it keeps it under `name` from now on."""
    counts, sweeps = checkpoint.inherited["counts"], checkpoint.inherited["sweeps"]
    if not counts and not sweeps:
        return
    old_name = name_in_format_1(job, terms)
    if old_name in counts:
        share = Fraction(1, 1 if terms is None else terms.divisor)
        checkpoint.counts[name] = as_json(product([exact_from(counts.pop(old_name)), share]))
    elif old_name in sweeps:
        strategy = Strategy(**(state := sweeps[old_name])["strategy"])
        pinning = Pinning.FIRST if job.options.order == "semi" else Pinning.NONE
        if (recipe := _recipe(job, terms, strategy, pinning)) is None:
            return
        plan = recipe.plan
        assert isinstance(plan, SearchPlan)
        digest = format_1.plan_digest(plan.formulas, plan.inputs, plan.seed, recipe.coefficients)
        if state["plan"] == digest:
            recipe = recipe._replace(plan=replace(plan, subsumes=False, levels_per_element=0))
            del sweeps[old_name]
            checkpoint.sweeps.pop(name, None)
            SavedSweep(checkpoint, name, recipe, state["strategy"]).save(progress_in(state))
