"""Running a sweep to its end: here while its frontier is small, and else on the cluster."""

import os
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING

from wfomc import _native
from wfomc.backends.sweep.forecast import Forecast
from wfomc.backends.sweep.local import LocalFrontier
from wfomc.backends.sweep.pieces import Frontier, Gain, Piece, new_pieces
from wfomc.backends.sweep.plans import Sweeper
from wfomc.backends.sweep.recipe import Recipe
from wfomc.backends.sweep.saving import Progress, SavedSweep
from wfomc.budgets import Budget
from wfomc.jobs import Job
from wfomc.running import processes
from wfomc.running.store import Store
from wfomc.running.threads import thread_pool

if TYPE_CHECKING:
    from wfomc.running.cluster import Cluster

# A kill loses the work since the last save: these two together, or little more.
_SAVE_SECONDS, _ROUND_SECONDS = 20.0, 8.0
_FIRST_ALLOWANCE = 100_000
# A frontier of this many bytes goes to the cluster. At a quarter of that, it comes back.
_WORTH_SPREADING = 1_000_000


class Sweep:
    def __init__(
        self, recipe: Recipe, job: Job, saved: SavedSweep | None, forecast: Forecast, budget: Budget
    ) -> None:
        """It goes on from what is `saved`, if anything is, and saves its own progress there."""
        self._plan, self._coefficients = recipe.plan, recipe.coefficients
        self._job, self._saved, self._forecast = job, saved, forecast
        self._charge = budget.meter()
        self._gain, self._top = Gain(), 0
        self._allowance: float = _FIRST_ALLOWANCE
        self._saved_at = time.monotonic()

    def total(self) -> int:
        """Of the formulas' counts, each times its coefficient."""
        job, threads = self._job, self._job.options.threads
        cache = job.kernel_memory // 8
        sweeper = self._plan.sweeper(_native.has_vector_path(), max(cache, 1 << 20))
        with ExitStack() as stack:
            store = job.checkpoint.store if job.checkpoint else stack.enter_context(_scratch())
            pool = stack.enter_context(thread_pool(threads))
            stack.callback(sweeper.halt)
            cluster = None
            if job.options.scheduler is not None:
                from wfomc.running.cluster import connect

                cluster = stack.enter_context(connect(job.options.scheduler))
            pieces = self._restored()
            pieces = self._started(sweeper) if pieces is None else pieces
            while pieces:
                local = LocalFrontier(
                    pieces, sweeper, pool, threads, store, job.kernel_memory - 2 * cache
                )
                del pieces
                while (size := sum(local.sizes().values())) > 0 and not (
                    cluster and size >= _WORTH_SPREADING
                ):
                    self._round(local, store)
                pieces = self._on_cluster(local, cluster, store) if cluster and size else []
        job.record.add_sizes(work=self._gain.work)
        return self._gain.total

    def _started(self, sweeper: Sweeper) -> list[Piece]:
        total, work, rows = sweeper.start([f"{c:x}" for c in self._coefficients])
        self._gain, self._top = Gain(int(total, 16), work), max((row[0] for row in rows), default=0)
        return new_pieces(rows, 1, 0)

    def _on_cluster(self, local: LocalFrontier, cluster: "Cluster", store: Store) -> list[Piece]:
        """Returns what is left to do here."""
        from wfomc.backends.sweep.spread import SpreadFrontier
        from wfomc.running.cluster import WorkerLostError

        is_saved = self._saved is not None
        pieces = self._save(local, store) if is_saved else local.pieces()
        try:
            spread = SpreadFrontier(pieces, self._plan, cluster, store, is_saved)
            while 4 * sum(spread.sizes().values()) >= _WORTH_SPREADING:
                self._round(spread, store)
            return spread.pieces()
        except WorkerLostError:
            return self._restored() or []
        finally:
            store.seal()

    def _round(self, frontier: Frontier, store: Store) -> None:
        start = time.monotonic()
        gain = frontier.advance(self._allowance)
        self._gain, now = self._gain.plus(gain), time.monotonic()
        fitting = gain.size / frontier.threads * _ROUND_SECONDS / max(now - start, 1e-6)
        if now - start > _ROUND_SECONDS or fitting > self._allowance:
            self._allowance = max(min(fitting, 4 * self._allowance), 1)
        if sizes := frontier.sizes():
            where = f"level {self._top - max(sizes):,} of {self._top:,}"
            self._forecast.report(where, self._gain.work, sum(sizes.values()))
            if self._saved is not None and now - self._saved_at > _SAVE_SECONDS:
                self._save(frontier, store)
            self._charge(self._gain.work)

    def _save(self, frontier: Frontier, store: Store) -> list[Piece]:
        assert self._saved is not None
        pieces = frontier.stored(store)
        self._saved.save(Progress(self._gain, self._top, pieces))
        self._saved_at = time.monotonic()
        return pieces

    def _restored(self) -> list[Piece] | None:
        if self._saved is None or (progress := self._saved.progress()) is None:
            return None
        self._gain, self._top, pieces = progress
        return pieces


@contextmanager
def _scratch() -> Iterator[Store]:
    parent = processes.scratch_folder() if processes.is_supervised() else None
    with tempfile.TemporaryDirectory(prefix="wfomc-", dir=parent) as folder:
        yield Store(os.path.join(folder, "states"))
