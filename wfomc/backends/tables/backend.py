"""The `tables` back end."""

from collections import Counter
from collections.abc import Iterator, Mapping
from enum import IntEnum
from math import factorial, prod

from wfomc import _native
from wfomc.arithmetic.exact import Exact, power, product
from wfomc.backends.base import Backend
from wfomc.backends.tables.stages import Stages, stagings
from wfomc.backends.tables.theory import Theory
from wfomc.jobs import AnyProblem, Explanation, Job, OverBudgetError, Prepared
from wfomc.logic.features import RELATIONAL, Feature
from wfomc.logic.problem import Problem
from wfomc.logic.shrinking import shrunk, smaller_sizes
from wfomc.options import Options

_UNLIMITED = 2**62
# A trial ends when the best staging needs this much work. It drops those that need so many times
# the work of the best, unless that is too little to tell.
_TRIAL_WORK, _TOLERANCE, _SIGNIFICANT_WORK = 2_000_000, 3, 100_000


class _Rest(IntEnum):
    """What becomes of the symbols after a stage."""

    LISTED = 0
    COUNTED_IF_RIGID = 1
    COUNTED = 2


class Tables(Backend):
    summary = "lists one model of each isomorphism class, without grounding; for algebra"
    takes = "sentence"
    accepts = RELATIONAL & ~Feature.ORDER | Feature.FUNCTIONS | Feature.UNLABELLED
    needs_isolation = False

    def prepare(self, problem: AnyProblem, options: Options) -> Prepared:
        return _Lister()


class _Lister(Prepared):
    def __init__(self) -> None:
        self._chosen: Stages | None = None

    def count(self, job: Job) -> Exact:
        problem, theory = job.sentence, Theory(job.sentence, job.options.limits)
        budget = job.budget
        census, work = _kernel(problem, theory, self._stages(job, theory)).search(
            job.options.threads, budget.work if budget else _UNLIMITED
        )
        if census is None:
            raise OverBudgetError
        if budget:
            budget.work = max(0, budget.work - work)
        job.record.add_backend("tables")
        return _weighed(problem, theory, census)

    def explain(self, job: Job) -> Explanation:
        theory = Theory(job.sentence, job.options.limits)
        stages = (", ".join(sorted(stage)) for stage in self._stages(job, theory))
        yield "back end", "tables"
        yield "why", f"it fills in {'; then '.join(stages) or 'nothing'}"

    def _stages(self, job: Job, theory: Theory) -> Stages:
        """By a trial at smaller sizes. Work is counted, not timed, so the choice repeats."""
        entrants = stagings(theory)
        if self._chosen in entrants:
            return self._chosen
        with job.record.timing("trial"):
            for size in smaller_sizes(job.sentence):
                if len(entrants) == 1:
                    break
                works = _heat(shrunk(job.sentence, size), entrants, job.options)
                entrants = sorted(works, key=works.__getitem__) or entrants[:1]
                if len(entrants) == 1 or works[entrants[0]] > _TRIAL_WORK:
                    self._chosen = entrants[0]
                    break
        return entrants[0]


def _heat(problem: Problem, entrants: list[Stages], options: Options) -> dict[Stages, int]:
    """The work of each staging that keeps up at this size."""
    theory, budget, works = Theory(problem, options.limits), 20 * _TRIAL_WORK, {}
    for stages in entrants:
        census, work = _kernel(problem, theory, stages).search(1, budget)
        if census is not None:
            works[stages] = work
            budget = min(budget, _TOLERANCE * max(work, _SIGNIFICANT_WORK))
    return {stages: work for stages, work in works.items() if work <= budget}


def _sized(problem: Problem) -> list[str]:
    """The predicates whose number of true atoms matters."""
    constrained = (name for terms, _ in problem.constraints for _, name in terms)
    return sorted({*constrained, *(name for name, *_ in problem.weighted)})


def _kernel(problem: Problem, theory: Theory, stages: Stages) -> _native.TableTheory:
    tallied = [name for name in _sized(problem) if name not in theory.functional]
    numbers = {name: number for number, stage in enumerate(stages) for name in stage}
    wide = {name for scope in theory.scopes for name in scope if theory.symbols[name].sorts[1:]}
    counted = _Rest.COUNTED_IF_RIGID if problem.unlabelled else _Rest.COUNTED
    last_listed = max((numbers[name] for name in (*tallied, *wide)), default=0)
    return _native.TableTheory(
        theory.sorts,
        [(*symbol, numbers[name]) for name, symbol in theory.symbols.items()],
        list(theory.terms),
        list(theory.formulas),
        theory.rules,
        [_Rest.LISTED if number < last_listed else counted for number in range(len(stages))],
        [list(theory.symbols).index(name) for name in tallied],
    )


def _weighed(problem: Problem, theory: Theory, census: list[tuple[list[int], str]]) -> Exact:
    tallied = [name for name in _sized(problem) if name not in theory.functional]
    renamings = prod(factorial(end - unnamed) for _, unnamed, end in theory.sorts)
    numbers: Counter[tuple[int, ...]] = Counter()
    for key, number in census:
        copies = 1 if problem.unlabelled else renamings // prod(key[len(tallied) :])
        numbers[tuple(key[: len(tallied)])] += copies * int(number, 16)
    fixed = {
        name: problem.tuples_over(d for i, d in enumerate(problem.signature[name]) if i != position)
        for name, position in theory.functional.items()
    }
    total: Exact = 0
    for tallies, models in numbers.items():
        sizes = fixed | dict(zip(tallied, tallies, strict=True))
        total = total + product([models, *_factors(problem, sizes)])
    return product([total])


def _factors(problem: Problem, sizes: Mapping[str, int]) -> Iterator[Exact]:
    for terms, bound in problem.constraints:
        yield int(bound.at(problem.sizes).holds(sum(c * sizes[name] for c, name in terms)))
    for name, true, false in problem.weighted:
        yield power(true, sizes[name])
        yield power(false, problem.atoms_of(name) - sizes[name])
