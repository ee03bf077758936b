"""A long listing in parts, which a checkpoint keeps and a cluster shares out.

The first levels are listed whole, and each part takes its share of their subtrees. Which those are
depends on the order in which the kernel makes them, so a part's name has a number for that order.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from wfomc import notices
from wfomc.arithmetic.exact import Exact, product
from wfomc.backends.classes.listing import Listing
from wfomc.backends.classes.weights import count_of
from wfomc.budgets import Budget
from wfomc.jobs import Job
from wfomc.logic.problem import Problem
from wfomc.options import Options
from wfomc.running.checkpoints.questions import name_of
from wfomc.running.checkpoints.values import as_json, exact_from
from wfomc.running.runners import task_runner

_PARTS, _SUBTREES = 256, 8192
# It must change with anything that deals the subtrees otherwise. tests/checkpoints/ has such parts.
_DEALING = 1


def has_parts(job: Job) -> bool:
    return job.checkpoint is not None and not job.checkpoint.counts.keys().isdisjoint(_names(job))


def count_in_parts(job: Job) -> Exact:
    job.record.is_swept = True
    names, saved = _names(job), job.checkpoint.counts if job.checkpoint else {}
    missing = [part for part, name in enumerate(names) if name not in saved]
    for part, count in zip(missing, _counts(job, missing), strict=True):
        saved[names[part]] = as_json(count)
        if job.checkpoint is not None:
            job.checkpoint.save()
        notices.progress_of(sum(name in saved for name in names), _PARTS, "parts")
    total: Exact = 0
    for name in names:
        total = total + exact_from(saved[name])
    return product([total])


def _names(job: Job) -> list[str]:
    whole = name_of(job.problem)
    return [f"{whole}, classes {_DEALING}, part {part} of {_PARTS}" for part in range(_PARTS)]


def _counts(job: Job, parts: list[int]) -> Iterator[Exact]:
    if job.options.scheduler is None:
        yield from _of_parts(job.sentence, parts, job.options)
        return
    with task_runner(job.options, timeout=None) as runner:
        options = replace(runner.task_options, checkpoint=None)
        tasks = (partial(_of_parts, job.sentence, [part], options) for part in parts)
        yield from (outcome.only_item() for outcome in runner.run(tasks))


def _of_parts(problem: Problem, parts: list[int], options: Options) -> Iterator[Exact]:
    """They share one listing, and so all that its tests have learned."""
    listing = Listing(job := Job(problem, options), Budget())
    for batches in listing.shares(parts, _PARTS, _SUBTREES):
        with notices.muted():
            count = count_of(batches, listing, job)
        yield count
