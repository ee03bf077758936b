"""How the entrants stand for one count: by the heats or, without any, by the problem's shape."""

from collections.abc import Iterable
from math import inf
from typing import Generic, NoReturn, TypeVar

from wfomc.budgets import SECOND, Budget, OverBudgetError
from wfomc.errors import LimitError, UnsupportedError, WfomcError
from wfomc.jobs import Fit, Job, Outlook
from wfomc.race.entrants import Entrant, Field, Route
from wfomc.race.heats import Heats

T = TypeVar("T")

# The heats may take this share of the work that the count is expected to take. A short count can
# afford more: the second share, up to the first amount. They never take more than the second.
_SHARE, _SHARE_OF_A_SHORT_COUNT = 1 / 25, 1 / 3
_SHORT_HEATS, LONGEST_HEATS = SECOND // 4, 15 * SECOND
# A count that has taken so many times its forecast needs a better one, even if it has no rival.
_OVERRUN = 3
# The lead changes hands only for a gain of this factor. A heat pays for all of a lifted count's
# tables, which the sizes of a sequence share, so against that it takes more.
_MARGIN, _MARGIN_OVER_THE_SURE = 1.25, 2.5
# The limits that another route may well stay within.
_LIMITS_OF_A_ROUTE = ("ground_size", "cycle_types")


class Contest(Generic[T]):
    """What the sizes of one sentence have in common."""

    def __init__(self, field: Field[T]) -> None:
        self.field = field
        self.heats = Heats()
        self.routes: dict[Entrant[T], Route[T]] = {}  # for the real sizes, with their caches
        self.work = 0  # of the finished counts
        self.winner: Entrant[T] | None = None  # at the latest size
        # Those that have lost a count although their outlook was sure.
        self.doubted: set[Entrant[T]] = set()
        self.overtaken: Entrant[T] | None = None  # the latest leader that the real size has belied

    def route(self, entrant: Entrant[T]) -> Route[T]:
        if entrant not in self.routes:
            self.routes[entrant] = entrant.prepare(None)
        return self.routes[entrant]


def is_of_one_route(error: BaseException) -> bool:
    """Whether another route can succeed where one has failed so."""
    if isinstance(error, LimitError):
        return error.limit in _LIMITS_OF_A_ROUTE
    return isinstance(error, UnsupportedError | MemoryError)


class Standings(Generic[T]):
    def __init__(self, contest: Contest[T], entrants: Iterable[Entrant[T]], job: Job) -> None:
        self._contest, self._entrants, self._job = contest, entrants, job
        self.heats = contest.heats
        self.outlooks: dict[Entrant[T], Outlook] = {}
        # More work than this, as the real size has shown.
        self.needs: dict[Entrant[T], float] = {}
        self.failures: dict[Entrant[T], WfomcError | MemoryError] = {}

    def running(self) -> list[Entrant[T]]:
        return [entrant for entrant in self._entrants if entrant not in self.failures]

    def favourite(self) -> Entrant[T] | None:
        """The one to lead when there is no leader. Only a need makes the further entrants."""
        if self.failures and (self.has_forecasts or self.outlooks):
            return next(iter(self.ranking()), None)
        winner = self._contest.winner
        # What has beaten a polynomial entrant on a few elements says little about many.
        first = next(iter(self._entrants), None)
        is_open = first not in self.failures and first not in self._contest.doubted
        if first is not None and winner is not first and is_open and self.is_sure(first):
            return first
        if winner is not None and winner not in self.failures and winner in self._entrants:
            return winner
        return next((entrant for entrant in self._entrants if entrant not in self.failures), None)

    def give_up(self) -> NoReturn:
        """A limit tells the user more than the refusal of a back end that was never asked for."""
        errors = [*self.failures.values()]
        errors += [refusal.error for refusal in reversed(self._contest.field.refusals)]
        raise next((e for e in errors if not isinstance(e, UnsupportedError)), errors[0])

    @property
    def has_forecasts(self) -> bool:
        return self.heats.size > 0 and self._job.can_shrink

    def forecast(self, entrant: Entrant[T]) -> float:
        """One that has failed to finish at the real size needs a good deal more than it had."""
        by_heats = self.heats.forecast(entrant, self._job.sentence.size)
        return max(by_heats, 2 * self.needs.get(entrant, 0))

    @property
    def best_forecast(self) -> float:
        """0 if there is none."""
        return min(map(self.forecast, self.running()), default=0) if self.has_forecasts else 0

    def fit(self, entrant: Entrant[T]) -> Fit:
        return self.outlooks.get(entrant, Outlook()).fit

    def ranking(self) -> list[Entrant[T]]:
        """Among those that are about level with the best, the likelier comes first."""
        if not self.has_forecasts:
            return sorted(self.running(), key=self.fit)
        level = _MARGIN * self.best_forecast
        return sorted(self.running(), key=lambda entrant: max(self.forecast(entrant), level))

    def is_sure(self, entrant: Entrant[T]) -> bool:
        """Whether the shape of the problem leaves little doubt that this entrant is the best."""
        if entrant.is_polynomial:  # its outlook costs nothing
            self._look(entrant, Budget())
        return self.fit(entrant) is Fit.SURE

    def lifts(self, entrant: Entrant[T]) -> bool:
        """Whether it is polynomial, and suits the problem. Only heats or turns can beat it."""
        return entrant.is_polynomial and (self.is_sure(entrant) or self.fit(entrant) < Fit.POOR)

    def improve(self, leader: Entrant[T], work: int, budget: Budget) -> None:
        """Learns as much as a count can afford that is known to take so much work."""
        is_sure = leader.is_polynomial and self.is_sure(leader)
        while True:
            is_overrun = work > _OVERRUN * self.best_forecast
            allowance = self._allowance(work, is_sure)
            if not self.heats.run_next(
                self.running(), self._job, allowance, budget, not is_overrun
            ):
                break
        if not self.has_forecasts and not self.heats.are_due(self._job):
            # The other outlooks need a grounding, which can take far longer than a lifted count.
            for entrant in self.running():
                self._look(entrant, Budget(work / 2 if is_sure else inf, budget))

    def survey(self, budget: Budget) -> None:
        """Learns as much as the budget allows, without any count at the real size."""
        for entrant in self.running():
            if entrant.is_polynomial:
                self._look(entrant, budget)
        while self.heats.run_next(self.running(), self._job, inf, budget):
            pass
        for entrant in [] if self.has_forecasts else self.running():
            self._look(entrant, Budget(budget.left, budget))

    def likely_winner(self, first: Entrant[T], first_review: int) -> Entrant[T]:
        """If this entrant starts the count."""
        if first in self.failures:
            return self.favourite() or self.give_up()
        if self._job.can_shrink and not (
            self.has_forecasts and self.forecast(first) > first_review
        ):
            return first
        return self.better_than(first, 0, inf) or first

    def _allowance(self, work: int, is_sure: bool) -> float:
        """What all heats together may take."""
        # Early forecasts can be wild, so the heats keep near the work of the real count. Only a
        # long run cannot wait for that: its sweep hears no review.
        near = work / 4 if is_sure else inf if self._job.is_long else 4 * work
        if not self.has_forecasts:
            return min(near, max(work, _SHORT_HEATS))
        expected = self._contest.work + max(self.best_forecast, work)
        extra = 0 if is_sure else min(_SHARE_OF_A_SHORT_COUNT * expected, _SHORT_HEATS)
        return min(_SHARE * expected + extra, near, LONGEST_HEATS)

    def _look(self, entrant: Entrant[T], budget: Budget) -> None:
        if entrant in self.outlooks:
            return
        try:
            self.outlooks[entrant] = self._contest.route(entrant).outlook(self._job, budget)
        except OverBudgetError as error:
            if error.budget is not budget:
                raise
        except (WfomcError, MemoryError) as error:
            if not is_of_one_route(error):
                raise
            self.failures[entrant] = error

    def former_winner(self, leader: Entrant[T], done: int) -> Entrant[T] | None:
        """If the leader has overrun: one whose earlier wins promise far less than it has done."""
        size, forms = self._job.sentence.size, self.heats.forms
        own = forms[leader].expected_by_wins(size)
        if done < _OVERRUN * (self.forecast(leader) if own == inf else own):
            return None
        for entrant in self.running():
            promised = max(forms[entrant].expected_by_wins(size), 2 * self.needs.get(entrant, 0))
            if entrant is not leader and 2 * promised < done:
                return entrant
        return None

    def better_than(self, leader: Entrant[T], done: int, work: float) -> Entrant[T] | None:
        """An entrant that deserves the lead. Of the `work` so far, `done` is the leader's."""
        ranking = (e for e in self.ranking() if not self.heats.forms[e].retirement)
        rivals = [e for e in ranking if e not in (leader, self._contest.overtaken)]
        if self.has_forecasts:
            return next(
                (rival for rival in rivals if self._is_ahead(rival, leader, done, work)), None
            )
        is_better = rivals and self.fit(rivals[0]) < self.fit(leader) and not self.lifts(leader)
        return rivals[0] if is_better else None

    def _is_ahead(self, rival: Entrant[T], leader: Entrant[T], done: int, work: float) -> bool:
        ours, theirs = self.forecast(leader), self.forecast(rival)
        # Waiting costs little while the end is far, and brings better forecasts.
        if theirs > work / _SHARE:
            return False
        if not self.heats.can_tell(rival, leader, self._job, self.is_sure(leader)):
            return False
        behind = self.heats.latest_work(rival) / self.heats.latest_work(leader)
        # A leader that was slower in the heat leads for its growth, until the count belies that.
        if _MARGIN * behind < 1 and done > max(ours, theirs) and not self.is_sure(leader):
            return True
        # Growth is less certain than what the heat has measured, so it counts half.
        margin = _MARGIN_OVER_THE_SURE if self.is_sure(leader) else _MARGIN
        if margin**2 * behind * theirs > ours:
            return False
        # Where the leader has overrun its forecast, the other's is likely to be as much too low.
        error = max(1, 2 * done / ours)
        return _MARGIN * theirs * error < ours * error - done
