"""Choosing where tasks run."""

from collections.abc import Iterator
from contextlib import contextmanager

from wfomc.options import Options
from wfomc.running.tasks import LocalRunner


@contextmanager
def task_runner(options: Options, timeout: float | None, workers: int = 1) -> Iterator[LocalRunner]:
    """On the cluster if `options` name one, else on `--jobs` processes, or by default `workers`."""
    if options.scheduler is None:
        yield LocalRunner(options, timeout, options.jobs or workers)
        return
    from wfomc.running.cluster import connect
    from wfomc.running.cluster_tasks import ClusterRunner

    with connect(options.scheduler) as cluster:
        yield ClusterRunner(cluster, options, timeout)
