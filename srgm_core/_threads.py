"""Sharing rows among threads."""

import os
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from srgm_core._kernel.problem import Rows

# Starts a function on slices that cover the rows. The call it returns waits for their results.
Start = Callable[[Callable[[slice], Any]], Callable[[], list[Any]]]

# Work is counted in points; a row costs this many besides its own.
_POINTS_A_ROW = 80
_LEAST_POINTS = 4000  # for a thread; below that, starting it costs more than it saves
_CHUNK_POINTS = 100_000  # enough that Python's share, which threads take in turns, is small


def at_once(function: Callable[[slice], Any]) -> Callable[[], list[Any]]:
    results = [function(slice(None))]
    return lambda: results


@contextmanager
def sharing(rows: Rows, threads: int | None) -> Iterator[Start]:
    """Windows of one series stay together, so the number of threads changes no result."""
    if threads is None:
        usable = getattr(os, "sched_getaffinity", None)
        threads = len(usable(0)) if usable else os.cpu_count() or 1
    if not (isinstance(threads, int | np.integer) and threads >= 1):
        raise ValueError(f"threads must be a whole number of at least 1, or None, not {threads!r}")
    points = np.cumsum(rows.size + _POINTS_A_ROW)
    work = int(points.max(initial=0))
    threads = min(threads, work // _LEAST_POINTS)
    if threads < 2:
        yield at_once
        return
    chunks = threads * max(work // (threads * _CHUNK_POINTS), 1)
    cuts = np.searchsorted(points, work * np.arange(1, chunks) / chunks)
    cuts = np.unique([0, *np.searchsorted(rows.start, rows.start[cuts]), len(points)])
    # The caller is one of the threads: a further one would only be woken and put aside.
    pool = ThreadPoolExecutor(threads - 1)
    queued: deque[_Job] = deque()

    def start(function: Callable[[slice], Any]) -> Callable[[], list[Any]]:
        jobs = [_Job(partial(function, slice(*pair)), pool) for pair in pairwise(cuts)]
        queued.extend(jobs)
        return lambda: [job.result(queued) for job in jobs]

    try:
        yield start
    finally:
        pool.shutdown(cancel_futures=True)


class _Job:
    def __init__(self, work: Callable[[], Any], pool: ThreadPoolExecutor) -> None:
        self._work, self._future = work, pool.submit(work)

    def result(self, queued: "deque[_Job]") -> Any:
        """While waiting, take over jobs that the pool has not begun."""
        while queued and not self._future.done():
            job = queued.popleft()
            if job._future.cancel():
                job._future = Future()
                job._future.set_result(job._work())
        return self._future.result()
