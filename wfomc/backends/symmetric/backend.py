"""The `symmetric` back end."""

from wfomc.arithmetic.exact import Exact
from wfomc.backends.base import Backend
from wfomc.backends.symmetric.searches import Searches, Shared
from wfomc.jobs import AnyProblem, Explanation, Job, Prepared
from wfomc.options import Options


class Symmetric(Backend):
    summary = "search that caches components up to renaming of the domain; any sentence"
    needs_isolation = False

    def prepare(self, problem: AnyProblem, options: Options) -> Prepared:
        return _Searcher()


class _Searcher(Prepared):
    def __init__(self) -> None:
        self._shared = Shared()
        self._latest: Searches | None = None

    def count(self, job: Job) -> Exact:
        # A count that follows a short try keeps the try's kernels.
        if self._latest is None or self._latest.job.problem != job.problem:
            self._latest = Searches(job, self._shared)
        searches = self._latest
        if job.budget is not None:
            count = searches.within(job.budget)
        elif job.options.scheduler is not None:
            from wfomc.backends.symmetric.cubes import count_in_cubes

            strategy = searches.best(searches.entrants())
            count = count_in_cubes(searches.grounding(strategy), strategy, job)
        else:
            count = searches.count()
        self._latest = None
        job.record.add_backend("symmetric")
        return count

    def explain(self, job: Job) -> Explanation:
        yield "back end", "symmetric"
