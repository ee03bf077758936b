"""Counting in balls, however short the count is."""

from unittest.mock import patch

import wfomc.backends.lifted.counting  # noqa: F401 - or it would import the patch, and keep it
from wfomc.arithmetic import enclosure
from wfomc.arithmetic.decimals import ball_of, precision
from wfomc.backends.registry import find_backend
from wfomc.budgets import Budget
from wfomc.jobs import Job
from wfomc.options import Options
from wfomc.rewrites.pipeline import prepare


def count_in_balls(problem, backend="lifted"):
    counter = prepare(problem, find_backend(backend), Options())
    with patch.object(enclosure, "precisions", lambda accuracy, bits: [12, 200]):
        return counter.count(Job(problem, Options(), accuracy=2), Budget())


def holds(value, count):
    with precision(2000):
        return enclosure.ball_around(value).overlaps(ball_of(count))
