"""The races of one problem. With `auto`, each independent part of a sentence has its own."""

from wfomc import notices
from wfomc.arithmetic.exact import product
from wfomc.budgets import Budget
from wfomc.jobs import AnyProblem, Explanation, Job, Value
from wfomc.logic.independent_parts import independent_parts, symbols_text
from wfomc.logic.problem import Problem
from wfomc.options import Options
from wfomc.race.field import offers
from wfomc.race.race import Race, Races
from wfomc.rewrites.base import exact

# With more parts than this, their set-up would cost more than one grounding of them all.
_MOST_PARTS = 200


class Product:
    """The parts are counted in order, and only until one has the count 0."""

    def __init__(self, parts: list[Problem], options: Options) -> None:
        self._races = [(part, Race(offers(part, options))) for part in parts]
        # Two-variable parts come first: they are quick, and may have the count 0.
        self._races.sort(key=lambda pair: not pair[1].is_polynomial)

    def count(self, job: Job, budget: Budget) -> Value:
        counts = []
        for part, race in self._races:
            notices.log(f"counting the part with {symbols_text(part)}")
            counts.append(exact(race.count(job.for_rewritten(part), budget)))
            if counts[-1] == 0:
                break
        return product(counts)

    def explain(self, job: Job, budget: Budget) -> Explanation:
        share = budget.left / len(self._races)
        for number, (part, race) in enumerate(self._races, 1):
            yield f"part {number}", f"{symbols_text(part)}, counted apart"
            yield from race.explain(job.for_rewritten(part), Budget(share, budget))


def races_of(problem: AnyProblem, options: Options) -> Races:
    """Precondition: there are no soft rules."""
    if isinstance(problem, Problem) and problem.data:
        from wfomc.race.data import OnData

        return OnData(lambda plain: races_of(plain, options))
    if options.backend != "auto" or not isinstance(problem, Problem):
        return Race(offers(problem, options))
    if 1 < len(parts := independent_parts(problem)) <= _MOST_PARTS:
        return Product(parts, options)
    return Race(offers(problem, options))
