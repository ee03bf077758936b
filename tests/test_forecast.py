"""The estimate of the time left, under a clock that the test sets."""

from types import SimpleNamespace

import pytest
from conftest import example

import wfomc
from wfomc import notices
from wfomc.backends.sweep import forecast
from wfomc.backends.symmetric.plan import smaller_sizes
from wfomc.backends.symmetric.strategy import Strategy
from wfomc.jobs import Job
from wfomc.options import Options


@pytest.fixture
def reports(monkeypatch):
    """What a search that does 100 steps a second says at each of these times."""

    def say(expect, *times):
        clock, said = SimpleNamespace(monotonic=lambda: 0), []
        monkeypatch.setattr(forecast, "time", clock)
        watcher = forecast.Forecast(expect)
        with notices.listening(said.append):
            for now in (0, *times):
                clock.monotonic = lambda now=now: now
                watcher.report("going", 100 * now)
        return said

    return say


def test_a_guess_that_is_overrun_promises_no_end(reports):
    assert reports(lambda _: 4000, 10, 20, 50) == [
        "going",
        "going, about 50% done, roughly 20 s left",
        "going, more than smaller sizes suggested",
    ]


def test_no_guess_says_nothing(reports):
    assert reports(lambda _: 0, 20, 500) == ["going", "going"]


def test_a_longer_count_earns_a_better_guess(reports):
    budgets = []

    def expect(budget):
        budgets.append(budget)
        return 4000 if len(budgets) == 1 else 100_000

    assert reports(expect, 20, 30, 100, 250)[-1] == "going, about 25% done, roughly 12 min left"
    assert budgets == [budgets[0], 5 * budgets[0]]


def test_larger_budgets_come_closer_to_the_true_work():
    def sizes(n):
        job = Job(wfomc.load(example("triangle-free")).at_size(n, {}), Options(jobs=1))
        return smaller_sizes(job, Strategy(False, True, "fewest"))

    (whole := sizes(15)).expected_work(10**9)
    measuring, true = sizes(14), whole._works[14]
    none, rough, close = map(measuring.expected_work, (0, true // 100, true // 2))
    assert 0 == none < rough < close < true < 1.5 * close


@pytest.mark.parametrize("law", [lambda n: n**5, lambda n: 3**n])
def test_powers_and_exponentials_are_extrapolated_exactly(law):
    works = [(n, law(n)) for n in (4, 6, 8)]
    assert forecast.extrapolated(works, 20) == pytest.approx(law(20))
