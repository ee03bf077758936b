"""The ways in which `tables` can search one problem. All give the same count."""

from typing import NamedTuple

from wfomc.backends.tables.stages import Stages, stagings
from wfomc.backends.tables.theory import Theory
from wfomc.limits import Limits
from wfomc.logic.problem import Problem
from wfomc.naming import INTERNAL


class Strategy(NamedTuple):
    has_witnesses: bool = False
    staging: int = 0  # its place among the stagings
    description: str = ""

    def for_problem(self, problem: Problem, limits: Limits) -> tuple[Theory, Stages]:
        """At another size, the problem may have fewer stagings."""
        ways = stagings(theory := Theory(problem, limits, self.has_witnesses))
        return theory, ways[self.staging % len(ways)]


def strategies_for(problem: Problem, limits: Limits, may_guess: bool = True) -> list[Strategy]:
    """Those that make witnesses into functions come first."""
    plain, witnessed = (Theory(problem, limits, way) for way in (False, True))
    is_of_use = witnessed.symbols != plain.symbols and (may_guess or not witnessed.guesses)
    return [
        Strategy(theory is witnessed, place, _text_of(stages))
        for theory in ([witnessed, plain] if is_of_use else [plain])
        for place, stages in enumerate(stagings(theory))
    ]


def _text_of(stages: Stages) -> str:
    names = (sorted(name.removeprefix(INTERNAL) for name in stage) for stage in stages)
    return ", then ".join(map(" ".join, names))
