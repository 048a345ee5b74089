"""Laying data sets out for the kernel, and sharing them among threads."""

import os
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from srgm_core._arrays import read_numbers
from srgm_core._data import FailureData
from srgm_core._kernel.problem import COUNTS, TIMES, Rows

T = TypeVar("T")

# Work is counted in points; a row costs this many besides its own.
_POINTS_A_ROW = 80
_LEAST_POINTS = 4000  # for a thread; below that, starting it costs more than it saves
_CHUNK_POINTS = 100_000  # enough that Python's share, which threads take in turns, is small


def rows_of_data(data: FailureData) -> Rows:
    if not isinstance(data, FailureData):
        raise ValueError(
            f"data must be FailureData, not {type(data).__name__}; build it with"
            " FailureData.from_counts, .from_times or .from_intervals"
        )
    time, seen = data.times.copy(), np.cumsum(data.counts)
    if len(time) and data.end > time[-1]:
        time, seen = np.append(time, data.end), np.append(seen, seen[-1])
    with np.errstate(divide="ignore"):
        log_time = np.log(time)
    kind = COUNTS if data.kind == "counts" else TIMES
    return Rows(kind, np.zeros(1, np.int64), np.full(1, len(time), np.int64), time, log_time, seen)


def rows_of_counts(counts: Iterable[ArrayLike]) -> Rows:
    series = _read_series(counts)
    size = np.array([len(values) for values in series], dtype=np.int64)
    weeks = np.arange(1.0, size.max(initial=0) + 1)
    log_weeks = np.log(weeks)
    time, log_time, seen = (
        np.concatenate([weeks[:0], *parts])
        for parts in (
            [weeks[: len(values)] for values in series],
            [log_weeks[: len(values)] for values in series],
            [values.cumsum() for values in series],
        )
    )
    return Rows(COUNTS, np.cumsum(size) - size, size, time, log_time, seen)


def _read_series(counts: Iterable[ArrayLike]) -> list[Any]:
    counts = list(counts)
    try:  # All at once is quicker; one by one names the culprit.
        series = [np.asarray(values, dtype=float) for values in counts]
        read_numbers(np.concatenate([[], *series]), "counts")
    except (TypeError, ValueError):
        series = [read_numbers(v, f"the counts of series {i}") for i, v in enumerate(counts)]
    return series


def windows(rows: Rows, ends: Sequence[ArrayLike]) -> Rows:
    """A row for each end of each series."""
    if len(ends) != len(rows.size):
        raise ValueError(f"{len(rows.size)} series need as many lists of ends, not {len(ends)}")
    lists = [np.atleast_1d(np.asarray(values, dtype=float)) for values in ends]
    series = np.repeat(np.arange(len(lists)), [len(values) for values in lists])
    size = np.concatenate([[], *lists])
    is_wrong = ~((size >= 0) & (size <= rows.size[series]) & (size == np.round(size)))
    is_wrong[1:] |= (series[1:] == series[:-1]) & (size[1:] <= size[:-1])
    if is_wrong.any():
        index = series[is_wrong.argmax()]
        raise ValueError(
            f"the ends of series {index} must be ascending whole numbers up to its length,"
            f" {rows.size[index]}"
        )
    return rows._replace(start=rows.start[series], size=size.astype(np.int64))


def take(rows: Rows, which: Any) -> Rows:
    return rows._replace(start=rows.start[which], size=rows.size[which])


def map_chunks(function: Callable[[slice], T], rows: Rows, threads: int | None) -> list[T]:
    """Apply `function` to slices of the rows, in order. Windows of one series stay together."""
    if threads is None:
        usable = getattr(os, "sched_getaffinity", None)
        threads = len(usable(0)) if usable else os.cpu_count() or 1
    if not (isinstance(threads, int | np.integer) and threads >= 1):
        raise ValueError(f"threads must be a whole number of at least 1, or None, not {threads!r}")
    points = np.cumsum(rows.size + _POINTS_A_ROW)
    work = int(points.max(initial=0))
    threads = min(threads, work // _LEAST_POINTS)
    if threads < 2:
        return [function(slice(0, len(points)))]
    chunks = threads * max(work // (threads * _CHUNK_POINTS), 1)
    cuts = np.searchsorted(points, work * np.arange(1, chunks) / chunks)
    cuts = np.unique([0, *np.searchsorted(rows.start, rows.start[cuts]), len(points)])
    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(function, [slice(*pair) for pair in pairwise(cuts)]))
