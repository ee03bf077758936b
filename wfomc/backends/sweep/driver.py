"""Running a sweep to its end: here while its levels are quick, and else on the cluster."""

import os
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, Protocol

from wfomc import _native
from wfomc.backends.sweep.forecast import Forecast
from wfomc.backends.sweep.local import LocalFrontier
from wfomc.backends.sweep.pieces import Gain, Piece, new_pieces
from wfomc.backends.sweep.plans import Sweeper
from wfomc.backends.sweep.recipe import Recipe
from wfomc.backends.sweep.rounds import Order, Pace
from wfomc.backends.sweep.saving import Progress, SavedSweep, Snapshot
from wfomc.budgets import Budget
from wfomc.jobs import Job
from wfomc.running import processes
from wfomc.running.store import Store

if TYPE_CHECKING:
    from wfomc.running.cluster import Cluster
    from wfomc.running.crew import Crew

# A kill loses the work since the last save: this long and a round, or little more.
_SAVE_SECONDS = 20.0
# Long rounds are faster, since a kernel merges equal offspring only within a slice. But only
# between rounds can a sweep be saved, or report its progress.
_ROUND_SECONDS, _ROUND_SECONDS_WITH_CHECKPOINT = 20.0, 8.0
# Nobody has asked for a snapshot, so the next one waits for so many times as long as the last took.
_WORK_PER_SNAPSHOT = 20
# A move to a larger crew is a save and a load. It takes about so many times as long as a load, and
# is made once the larger crew would have saved that much time.
_LOADS_PER_MOVE = 2
# The frontier goes to the cluster once a level would take this many seconds here, which is well
# above Dask's time for a round. At a tenth of that, it comes back.
_WORTH_SPREADING = 0.05


class Frontier(Protocol):
    threads: int

    @property
    def thread_memory(self) -> float:
        """The bytes that each thread has for the slice that it expands."""

    def sizes(self) -> dict[int, float]:
        """In bytes, by level."""

    def advance(self, order: Order) -> Gain: ...

    def stored(self) -> list[Piece]:
        """All its pieces, as files."""


class Sweep:
    def __init__(
        self, recipe: Recipe, job: Job, saved: SavedSweep | None, forecast: Forecast, budget: Budget
    ) -> None:
        """It goes on from what is `saved`, if anything is, and saves its own progress there."""
        self._plan, self._coefficients = recipe.plan, recipe.coefficients
        self._job, self._forecast = job, forecast
        self._saved: SavedSweep | Snapshot | None = saved
        self._saves = 0
        self._charge = budget.meter()
        self._gain, self._top = Gain(), 0
        self._round_seconds = _ROUND_SECONDS_WITH_CHECKPOINT if saved else _ROUND_SECONDS
        self._pace = Pace(self._round_seconds)
        self._next_save = time.monotonic() + _SAVE_SECONDS

    def total(self) -> int:
        """Of the formulas' counts, each times its coefficient."""
        job = self._job
        with ExitStack() as stack:
            store = job.checkpoint.store if job.checkpoint else stack.enter_context(_scratch())
            cluster = None
            if job.options.scheduler is not None:
                from wfomc.running.cluster import connect

                cluster = stack.enter_context(connect(job.options.scheduler))
                self._saved = self._saved or Snapshot(store)
            uses_vectors, threads = _native.has_vector_path(), job.options.threads
            local = LocalFrontier(self._plan, uses_vectors, threads, job.kernel_memory, store)
            stack.callback(local.close)
            local.add(self._restored() or self._started(local.sweeper))
            while local.sizes():
                if cluster and self._level_seconds(local) >= _WORTH_SPREADING:
                    self._save(local)
                    local.take_all()
                    local.add(self._on_cluster(cluster, store))
                else:
                    self._round(local)
        job.record.add_sizes(work=self._gain.work)
        return self._gain.total

    def _started(self, sweeper: Sweeper) -> list[Piece]:
        total, work, rows = sweeper.start([f"{c:x}" for c in self._coefficients])
        self._gain, self._top = Gain(int(total, 16), work), max((row[0] for row in rows), default=0)
        return new_pieces(rows, 1)

    def _on_cluster(self, cluster: "Cluster", store: Store) -> list[Piece]:
        """Goes on from the last save, with one crew after another. Returns what is left to do."""
        from wfomc.running.crew import Crew, Losses, WorkerLostError

        losses, saves_at_loss = Losses(cluster), self._saves
        while True:
            crew = Crew(cluster)
            try:
                if (left := self._with_crew(crew, store)) is not None:
                    return left
            except WorkerLostError as loss:
                losses.note(loss, crew, has_progressed=self._saves > saves_at_loss)
                saves_at_loss = self._saves
                # The next crew may not last long either, so it starts gently and saves at once.
                self._pace, self._next_save = Pace(self._round_seconds), 0

    def _with_crew(self, crew: "Crew", store: Store) -> list[Piece] | None:
        """Returns what is too little for the cluster, or None if it has saved for a larger crew."""
        from wfomc.backends.sweep.spread import spread

        start = time.monotonic()
        with spread(self._restored(), self._plan, crew, store, self._job.kernel_memory) as frontier:
            loaded = time.monotonic()
            while True:
                self._round(frontier)
                if not frontier.sizes():
                    return []
                if self._level_seconds(frontier) < _WORTH_SPREADING / 10:
                    self._save(frontier)
                    return self._restored()
                missed = crew.possible_saving() * (time.monotonic() - loaded)
                if missed > _LOADS_PER_MOVE * (loaded - start):
                    self._save(frontier)
                    return None

    def _level_seconds(self, frontier: Frontier) -> float:
        """How long the largest level would take here."""
        return self._pace.seconds_for(max(frontier.sizes().values())) / self._job.options.threads

    def _round(self, frontier: Frontier) -> None:
        order = self._pace.order(frontier.sizes(), frontier.threads, frontier.thread_memory)
        start = time.monotonic()
        gain = frontier.advance(order)
        self._gain, now = self._gain.plus(gain), time.monotonic()
        self._pace.note(gain, frontier.threads, now - start)
        if sizes := frontier.sizes():
            where = f"level {self._top - max(sizes):,} of {self._top:,}"
            self._forecast.report(where, self._gain.work, sum(sizes.values()))
            if self._saved is not None and now >= self._next_save:
                self._save(frontier)
            self._charge(self._gain.work)

    def _save(self, frontier: Frontier) -> None:
        assert self._saved is not None
        start = time.monotonic()
        self._saved.save(Progress(self._gain, self._top, frontier.stored()))
        self._saves, now = self._saves + 1, time.monotonic()
        self._next_save = now + _SAVE_SECONDS
        if isinstance(self._saved, Snapshot):
            self._next_save = max(self._next_save, now + _WORK_PER_SNAPSHOT * (now - start))

    def _restored(self) -> list[Piece]:
        """Goes back to the last save. It gives no piece if there is none."""
        if self._saved is None or (progress := self._saved.progress()) is None:
            return []
        self._gain, self._top, pieces = progress
        return pieces


@contextmanager
def _scratch() -> Iterator[Store]:
    parent = processes.scratch_folder() if processes.is_supervised() else None
    with tempfile.TemporaryDirectory(prefix="wfomc-", dir=parent) as folder:
        yield Store(os.path.join(folder, "states"))
