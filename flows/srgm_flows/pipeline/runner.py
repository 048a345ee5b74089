"""How the pipeline's tasks are run. An orchestrator supplies its own."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from srgm_flows.errors import SrgmError, unexpected

Piece = TypeVar("Piece")
Result = TypeVar("Result")

EXTRACTIONS_AT_ONCE = 4


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def attempt(work: Callable[[], Result]) -> Result | SrgmError:
    """One project's failure, even by a bug of ours, must not stop the others."""
    try:
        return work()
    except SrgmError as error:
        return error
    except Exception as error:  # noqa: BLE001
        return unexpected(error)


class Runner:
    """Runs everything in this process, with no orchestrator."""

    def extract(self, work: Mapping[str, Callable[[], Result]]) -> dict[str, Result | SrgmError]:
        """Do each project's work, a few at a time."""
        with ThreadPoolExecutor(EXTRACTIONS_AT_ONCE) as pool:
            return dict(zip(work, pool.map(attempt, work.values()), strict=True))

    def step(self, name: str, work: Callable[[], Result]) -> Result:
        """Do work that needs the warehouse's disk."""
        return work()

    def compute(
        self, name: str, work: Callable[[Piece, int], Result], pieces: Iterable[Piece], count: int
    ) -> Iterator[Result]:
        """Yield `work(piece, threads)` for each of `count` pieces, in order. It needs no disk."""
        for piece in pieces:
            yield work(piece, available_cores())
