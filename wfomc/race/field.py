"""The entrants of a problem: each wording of it, on each back end, with each of its strategies."""

from collections.abc import Iterator
from functools import partial

from wfomc.backends.base import Backend
from wfomc.backends.registry import find_backend
from wfomc.errors import LimitError, UnsupportedError
from wfomc.jobs import AnyProblem, Job, Prepared, Value
from wfomc.logic.formula import universal_conjuncts
from wfomc.logic.functional import asks_for_a_witness, functional_relations
from wfomc.logic.problem import Problem
from wfomc.options import Options
from wfomc.race.entrants import Entrant, Refusal, Shrinking
from wfomc.recasts import Recast, recasts
from wfomc.rewrites.base import Equivalent
from wfomc.rewrites.pipeline import prepare, rewritten


def offers(problem: AnyProblem, options: Options) -> Iterator[Entrant[Value] | Refusal]:
    """The likeliest first: what can be lifted, and then the wordings that are recast furthest."""
    wordings = [*reversed(recasts(problem) if isinstance(problem, Problem) else []), None]
    pairs = [
        (recast, name)
        for recast in wordings
        for name in _backends(problem if recast is None else recast.problem, options)
    ]
    served: set[str] = set()  # the back ends that have no use for a further wording
    for recast, name in sorted(pairs, key=lambda pair: pair[1] != "lifted"):
        if name in served:
            continue
        backend, worded = find_backend(name), problem if recast is None else recast.problem
        if recast is not None and not recast.is_better and not backend.keeps_to_budgets:
            continue
        try:
            for variant in (backend, *backend.variants(worded)):
                variant.name = name
                yield from _entrants(worded, recast, variant, options)
        except (UnsupportedError, LimitError) as error:
            yield Refusal(name, error)
            continue
        # A checkpoint may hold the work of a release that counted the user's wording.
        may_resume = options.checkpoint is not None and backend.keeps_to_budgets
        if recast is not None and recast.is_better and not may_resume:
            served.add(name)


def _backends(problem: AnyProblem, options: Options) -> tuple[str, ...]:
    if options.backend != "auto":
        return (options.backend,)
    if not isinstance(problem, Problem):
        return "symmetric", "add"
    if _is_algebraic(problem):
        return "lifted", "tables", "symmetric", "add"
    return "lifted", "symmetric", "add", "tables"


def _is_algebraic(problem: Problem) -> bool:
    has_witnesses = any(asks_for_a_witness(m) for _, m in universal_conjuncts(problem.sentence))
    return bool(problem.functions or has_witnesses or functional_relations(problem.sentence))


def _entrants(
    problem: AnyProblem, recast: Recast | None, backend: Backend, options: Options
) -> Iterator[Entrant[Value]]:
    def route(strategy: Backend, spare: list[Prepared], shrink: Shrinking | None) -> Prepared:
        if spare and shrink is None:
            return spare.pop()
        own = shrink(problem) if shrink and isinstance(problem, Problem) else problem
        if recast is None or not isinstance(own, Problem):
            return prepare(own, strategy, options)
        return Equivalent(own, partial(prepare, target=strategy, options=options))

    def has_begun(job: Job) -> bool:
        return backend.has_begun(job if recast is None else job.for_equivalent(recast.problem))

    for strategy in backend.strategies(rewritten(problem, backend), options):
        strategy.name = backend.name
        # A back end may refuse only when it is prepared, so its one route is made at once.
        spare = [route(strategy, [], None)] if strategy is backend else []
        yield Entrant(
            backend.name,
            partial(route, strategy, spare),
            strategy.strategy,
            "; ".join(filter(None, [recast and recast.description, backend.variant])),
            backend.is_polynomial,
            backend.keeps_to_budgets,
            has_begun,
        )
