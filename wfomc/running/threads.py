"""A pool that really has its threads."""

from concurrent.futures import ThreadPoolExecutor, wait
from threading import Barrier


def thread_pool(threads: int) -> ThreadPoolExecutor:
    """Python 3.11 starts no more threads after a few short tasks, so all are started at once."""
    pool, barrier = ThreadPoolExecutor(threads), Barrier(threads)
    try:
        wait([pool.submit(barrier.wait) for _ in range(threads)])
    finally:
        barrier.abort()
    return pool
