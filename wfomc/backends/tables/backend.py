"""The `tables` back end."""

from typing import NamedTuple

from wfomc._native import WrongGuess
from wfomc.arithmetic.exact import Exact
from wfomc.backends.base import Backend
from wfomc.backends.tables.kernel import search
from wfomc.backends.tables.stages import Stages, stagings
from wfomc.backends.tables.theory import Theory
from wfomc.budgets import Budget
from wfomc.errors import UnsupportedError
from wfomc.jobs import AnyProblem, Explanation, Job, Prepared
from wfomc.logic.features import RELATIONAL, Feature
from wfomc.logic.problem import Problem
from wfomc.naming import INTERNAL
from wfomc.options import Options


class _Strategy(NamedTuple):
    has_witnesses: bool = False
    staging: int = 0  # its place among the stagings
    description: str = ""


_PLAIN = _Strategy()


class Tables(Backend):
    summary = "lists one model of each isomorphism class, without grounding; for algebra"
    takes = "sentence"
    accepts = RELATIONAL & ~Feature.ORDER | Feature.FUNCTIONS | Feature.UNLABELLED
    needs_isolation = False
    keeps_to_budgets = True
    reads = frozenset()

    def __init__(self, strategy: _Strategy = _PLAIN) -> None:
        self._strategy, self.strategy = strategy, strategy.description

    def strategies(self, problem: AnyProblem, options: Options) -> list[Backend]:
        """Those that make witnesses into functions come first."""
        if not isinstance(problem, Problem):
            raise UnsupportedError(
                "the tables back end counts sentences, not ground files; use --backend add"
            )
        plain, witnessed = (Theory(problem, options.limits, way) for way in (False, True))
        theories = {True: witnessed} if witnessed.symbols != plain.symbols else {}
        return [
            Tables(_Strategy(has_witnesses, place, _text_of(stages)))
            for has_witnesses, theory in (theories | {False: plain}).items()
            for place, stages in enumerate(stagings(theory))
        ]

    def prepare(self, problem: AnyProblem, options: Options) -> Prepared:
        return _Lister(self._strategy)


def _text_of(stages: Stages) -> str:
    return ", then ".join(" ".join(sorted(stage)) for stage in stages).replace(INTERNAL, "")


class _Lister(Prepared):
    def __init__(self, strategy: _Strategy) -> None:
        self._strategy = strategy

    def count(self, job: Job, budget: Budget) -> Exact:
        problem, options = job.sentence, job.options
        theory = Theory(problem, options.limits, self._strategy.has_witnesses)
        ways = stagings(theory)
        stages = ways[self._strategy.staging % len(ways)]
        try:
            count = search(problem, theory, stages, options.threads, budget)
        except WrongGuess:
            raise UnsupportedError("a witness that was taken to be unique is not") from None
        job.record.add_backend("tables")
        return count

    def explain(self, job: Job) -> Explanation:
        yield "back end", "tables"
