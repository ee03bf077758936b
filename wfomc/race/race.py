"""The race of one sentence, at any number of sizes."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from typing import Generic, Protocol, TypeVar

from wfomc.budgets import Budget, OverBudgetError, text_of_work
from wfomc.errors import LimitError, UnsupportedError
from wfomc.jobs import Explanation, Job, Outlook, Value
from wfomc.logic.problem import Problem
from wfomc.race.entrants import Entrant, Field, Refusal
from wfomc.race.final import FIRST_REVIEW, Final
from wfomc.race.lead import likely_winner
from wfomc.race.reach import Reach
from wfomc.race.standings import Contest, Standings

T = TypeVar("T")


class Races(Protocol):
    """All that one problem needs: a `Race`, or several whose counts are combined."""

    def count(self, job: Job, budget: Budget) -> Value: ...

    def explain(self, job: Job, budget: Budget) -> Explanation: ...


class Race(Generic[T]):
    def __init__(self, offers: Iterable[Entrant[T] | Refusal]) -> None:
        """The likeliest offer comes first."""
        self._contest = Contest(Field(offers))

    @property
    def is_polynomial(self) -> bool:
        """Whether its likeliest entrant is."""
        first = next(iter(self._contest.field), None)
        return first is not None and first.is_polynomial

    @property
    def refusals(self) -> list[Refusal]:
        """Of the back ends that are likelier than its first entrant, at least."""
        next(iter(self._contest.field), None)
        return self._contest.field.refusals

    def outlook(self, job: Job, budget: Budget) -> Outlook:
        """That of its likeliest entrant, if that is polynomial. The others' need a grounding."""
        if not self.is_polynomial:
            return Outlook()
        return self._contest.route(next(iter(self._contest.field))).outlook(job, budget)

    def count(self, job: Job, budget: Budget) -> T:
        standings, reach = Standings(self._contest, self._entrants(job), job), None
        is_a_network = isinstance(job.problem, Problem) and job.problem.is_a_network
        if is_a_network and not budget.is_limited and not self.is_polynomial and self._obstacle:
            reach = Reach(job, self._obstacle)

        def lookout(work: float) -> None:
            if reach is not None:
                reach.check(standings, work)

        try:
            return Final(standings, budget, lookout).result()
        except LimitError as error:
            raise error if reach is None else reach.explained(error) from None

    def _entrants(self, job: Job) -> Iterable[Entrant[T]]:
        """Work that a checkpoint keeps is found only on the route that it was done on."""
        field = self._contest.field
        if job.checkpoint is not None and job.checkpoint.has_sweeps:
            for begun in (entrant for entrant in field if entrant.has_begun(job)):
                return [
                    e for e in field if (e.backend, e.wording) == (begun.backend, begun.wording)
                ]
        return field

    @property
    def _obstacle(self) -> str:
        """What keeps `auto` from lifting the sentence."""
        causes = [refusal.cause for refusal in self.refusals if refusal.backend == "lifted"]
        return causes[-1] if causes else ""

    def explain(self, job: Job, budget: Budget) -> Explanation:
        """Runs heats, as far as the budget goes, and never the count itself."""
        contest = self._contest
        standings = Standings(contest, contest.field, job)
        first, lines = _first_to_explain(standings, lambda favourite: favourite)
        with suppress(OverBudgetError):
            standings.survey(first, budget)
        leader = first
        if likely_winner(standings, first, FIRST_REVIEW) is not first:
            pick = partial(likely_winner, standings, first_review=FIRST_REVIEW)
            leader, lines = _first_to_explain(standings, pick)
        yield from lines
        reasons = [standings.outlooks.get(leader, Outlook()).why]
        if self._obstacle and not self.is_polynomial:
            reasons.insert(0, f"not liftable, because of {self._obstacle}")
        if standings.has_forecasts and leader is standings.ranking()[0]:
            reasons.append(f"it leads the heats up to n = {standings.heats.size}")
        yield "why", "; ".join(filter(None, reasons)) or "no other entrant is clearly better"
        for entrant in sorted(
            [*standings.ranking(), *standings.failures], key=lambda e: e != leader
        ):
            yield "entrant", f"{entrant}: {_standing(entrant, standings, job)}"


def _first_to_explain(
    standings: Standings[T], pick: Callable[[Entrant[T]], Entrant[T]]
) -> tuple[Entrant[T], list[tuple[str, str]]]:
    """A route may refuse the real size, though it takes the smaller ones. It is then ruled out."""
    while True:
        entrant = pick(standings.favourite() or standings.give_up())
        try:
            return entrant, list(standings.contest.route(entrant).explain(standings.job))
        except UnsupportedError as error:
            standings.failures[entrant] = error


def _standing(entrant: Entrant[T], standings: Standings[T], job: Job) -> str:
    form = standings.heats.forms[entrant]
    if (error := standings.failures.get(entrant)) is not None:
        return error.message if isinstance(error, UnsupportedError | LimitError) else "no memory"
    if form.retirement:
        return form.retirement
    if form.stop is not None:
        return f"more than {text_of_work(form.stop[1])} of work at n = {form.stop[0]}"
    if not form.efforts:
        return standings.outlooks.get(entrant, Outlook()).why or "not tried"
    size, effort = max(form.efforts.items())
    forecast = text_of_work(form.expected(job.sentence.size))
    return f"{text_of_work(sum(effort))} of work at n = {size}, which suggests {forecast}"
