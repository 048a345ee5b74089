"""Where chunks of analysis run: here, in a pool of processes, or on a cluster."""

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from functools import partial
from typing import Protocol, TypeVar

from srgm_flows.runtime.errors import SrgmError

Piece = TypeVar("Piece")
Result = TypeVar("Result")

# Starting processes takes seconds, which fewer chunks do not win back.
_FEWEST_CHUNKS_FOR_PROCESSES = 3


class Workers(Protocol):
    def run(
        self, work: Callable[[Piece, int], Result], pieces: Iterable[Piece], count: int
    ) -> Iterator[Callable[[], Result]]:
        """For each of `count` pieces, in order, a call that returns `work(piece, threads)`."""
        ...


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def ahead(submitted: Iterable[Result], by: int) -> Iterator[Result]:
    """Keep only a few pieces under way, so that memory does not grow with their number."""
    waiting: deque[Result] = deque()
    for item in submitted:
        waiting.append(item)
        if len(waiting) > by:
            yield waiting.popleft()
    yield from waiting


class LocalWorkers:
    """The compiled kernels use threads; the Python around them needs processes."""

    def run(
        self, work: Callable[[Piece, int], Result], pieces: Iterable[Piece], count: int
    ) -> Iterator[Callable[[], Result]]:
        cores = available_cores()
        if cores == 1 or count < _FEWEST_CHUNKS_FOR_PROCESSES:
            yield from (partial(work, piece, cores) for piece in pieces)
            return
        processes = min(cores, count)
        pool = ProcessPoolExecutor(processes, multiprocessing.get_context("spawn"), _prepare_worker)
        try:
            futures = (pool.submit(work, piece, cores // processes) for piece in pieces)
            for future in ahead(futures, processes + 1):
                if isinstance(future.exception(), BrokenProcessPool):
                    raise BrokenProcessPool
                yield future.result
        except BrokenProcessPool:
            raise SrgmError(
                "A worker process was killed, most likely for lack of memory. Nothing was "
                "published. Run again, on fewer cores if it recurs (taskset -c 0,1 srgm ...)."
            ) from None
        finally:
            pool.shutdown(cancel_futures=True)


def _prepare_worker() -> None:
    # Before NumPy is imported: each process has its core.
    os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1", MKL_NUM_THREADS="1")
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent reports Ctrl-C.
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
