"""Running a sweep to its end: here while its frontier is small, and else on the cluster."""

import os
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from hashlib import sha256
from typing import TYPE_CHECKING, Any

from wfomc import _native
from wfomc.backends.symmetric.forecast import Forecast
from wfomc.backends.symmetric.sweep.local import LocalFrontier
from wfomc.backends.symmetric.sweep.pieces import Frontier, Gain, Piece, Plan, files_of, new_pieces
from wfomc.jobs import Job
from wfomc.running import processes
from wfomc.running.store import Store, Stored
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
        self,
        plan: Plan,
        coefficients: list[int],
        job: Job,
        name: str,
        notes: Any,
        forecast: Forecast,
    ) -> None:
        """The checkpoint keeps its state under `name`, with the `notes` that the plan came from."""
        self._plan, self._coefficients, self._job = plan, coefficients, job
        self._name, self._notes, self._forecast = name, notes, forecast
        self._digest = sha256(repr((plan, [f"{c:x}" for c in coefficients])).encode()).hexdigest()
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

    def _started(self, sweeper: _native.Sweeper) -> list[Piece]:
        total, work, rows = sweeper.start([f"{c:x}" for c in self._coefficients])
        self._gain, self._top = Gain(int(total, 16), work), max((row[0] for row in rows), default=0)
        return new_pieces(rows, 1, 0)

    def _on_cluster(self, local: LocalFrontier, cluster: "Cluster", store: Store) -> list[Piece]:
        """Returns what is left to do here."""
        from wfomc.backends.symmetric.sweep.spread import SpreadFrontier
        from wfomc.running.cluster import WorkerLostError

        is_saved = self._job.checkpoint is not None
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
            if self._job.checkpoint is not None and now - self._saved_at > _SAVE_SECONDS:
                self._save(frontier, store)

    def _save(self, frontier: Frontier, store: Store) -> list[Piece]:
        assert self._job.checkpoint is not None
        pieces = frontier.stored(store)
        numbers = {file: number for number, file in enumerate(files_of(pieces))}
        self._job.checkpoint.unfinished[self._name] = {
            "notes": self._notes,
            "plan": self._digest,
            "total": f"{self._gain.total:x}",
            "work": self._gain.work,
            "top": self._top,
            "files": [[file.name, file.length, file.checksum] for file in numbers],
            "pieces": [[*p[:4], numbers[p.data]] for p in pieces if isinstance(p.data, Stored)],
        }
        self._job.checkpoint.save()
        self._saved_at = time.monotonic()
        return pieces

    def _restored(self) -> list[Piece] | None:
        """None if there is no state, or if its paths lead through other formulas than these."""
        state = self._job.checkpoint.unfinished.get(self._name) if self._job.checkpoint else None
        if state is None or state["plan"] != self._digest:
            return None
        self._gain, self._top = Gain(int(state["total"], 16), state["work"]), state["top"]
        files = [Stored(*row) for row in state["files"]]
        return [Piece(a, b, c, d, files[number]) for a, b, c, d, number in state["pieces"]]


@contextmanager
def _scratch() -> Iterator[Store]:
    parent = processes.scratch_folder() if processes.is_supervised() else None
    with tempfile.TemporaryDirectory(prefix="wfomc-", dir=parent) as folder:
        yield Store(os.path.join(folder, "states"))
