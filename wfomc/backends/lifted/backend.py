"""The `lifted` back end."""

from wfomc.arithmetic.exact import Exact
from wfomc.backends.base import Backend, Job
from wfomc.backends.lifted.counting import LiftedCounter
from wfomc.errors import UnsupportedError
from wfomc.logic.problem import Problem


class Lifted(Backend):
    summary = "polynomial in n, for two variables with counting, an order and unary evidence"
    takes = "sentence"
    needs_isolation = False

    def count(self, job: Job) -> Exact:
        counter = lifted_counter(job)
        assert isinstance(job.problem, Problem)
        return counter.count(job.problem.size)


def lifted_counter(job: Job) -> LiftedCounter:
    """The counter that all sizes of the job's sentence share."""
    if not isinstance(job.problem, Problem):
        raise UnsupportedError(
            "the lifted back end counts sentences, not ground files; use --backend add"
        )
    if "lifted" not in job.shared:
        job.shared["lifted"] = LiftedCounter(job.problem, job.options.limits)
    counter: LiftedCounter = job.shared["lifted"]
    return counter
