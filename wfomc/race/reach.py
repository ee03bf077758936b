"""Telling early that a Markov network is out of exact reach, and why.

Soft rules forbid nothing, so no propagation rescues a network that neither lifts nor is narrow.
"""

from typing import Any

from wfomc import notices
from wfomc.backends.registry import find_backend
from wfomc.budgets import SECOND, Budget
from wfomc.errors import LimitError, WfomcWarning
from wfomc.jobs import Job, Outlook
from wfomc.race.standings import Standings
from wfomc.rewrites.pipeline import prepare

_HOUR, _YEAR = 3e3 * SECOND, 3e7 * SECOND
# A forecast counts once the best entrant has taken this much in a heat, and a width once the count
# has taken this much.
_TELLING_HEAT, _LAST_TRY = SECOND // 30, SECOND // 4
_TOO_WIDE = 60
_ANYWAY = "--backend symmetric tries all the same"


class Reach:
    """Watches the race of one network. `obstacle` is what keeps it from being lifted."""

    def __init__(self, job: Job, obstacle: str) -> None:
        self._job, self._obstacle = job, obstacle
        self._width = 0.0
        self._has_warned = False

    def check(self, standings: Standings[Any], work: float) -> None:
        if standings.has_forecasts:
            self._check_growth(standings)
        elif work >= _LAST_TRY:
            self._width = self._width or self._measured_width(standings)
            self._check_width(self._width)

    def _measured_width(self, standings: Standings[Any]) -> float:
        """In a race for marginals, no entrant has the width in its own outlook."""
        if known := max((outlook.width for outlook in standings.outlooks.values()), default=0):
            return known
        job = self._job.on_trial(self._job.problem, 0, 1)
        diagrams = prepare(job.problem, find_backend("add"), job.options)
        return max(diagrams.outlook(job, Budget()).width, 1)

    def _check_growth(self, standings: Standings[Any]) -> None:
        expected, heats = standings.best_forecast, standings.heats
        if heats.best_work > _TELLING_HEAT and expected > _HOUR:
            steep = f"the search grows steeply from about {heats.size} elements on"
            self._tell(f"it has {self._obstacle}, and {steep}", expected > _YEAR, _ANYWAY)

    def _check_width(self, width: float) -> None:
        if width <= _TOO_WIDE:
            return
        # Even the search, which is far better than the width says, ends on no network this wide.
        is_beyond_measure = width > Outlook.WIDEST
        measure = f"over {Outlook.WIDEST}" if is_beyond_measure else f"{width:.0f}"
        # Without evidence that tells most elements apart, the search may still live on symmetry.
        problem = self._job.sentence
        lacks_symmetry = 2 * len(problem.individuals) > sum(problem.sizes.values())
        self._tell(
            f"its grounding has a width of {measure}, where about 30 is in reach",
            is_beyond_measure and lacks_symmetry,
            f"closing a predicate with --closed makes it narrower; {_ANYWAY}",
        )

    def _tell(self, why: str, is_hopeless: bool, note: str) -> None:
        if is_hopeless:
            raise LimitError(f"this network is out of exact reach: {why}", note=note)
        if not self._has_warned:
            self._has_warned = True
            notices.emit(WfomcWarning(f"this network may be out of exact reach: {why}"))

    def explained(self, error: LimitError) -> LimitError:
        """The error, with the reason why the network had to be grounded at all."""
        if self._obstacle in error.message:
            return error
        why = f"it does not lift, because of {self._obstacle}"
        return type(error)(f"{error.message}; {why}", error.place, error.note)
