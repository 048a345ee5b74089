"""How the pipeline's tasks are run. An orchestrator supplies its own."""

import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor

from srgm_flows.runtime.errors import SrgmError, as_srgm_error
from srgm_flows.runtime.workers import LocalWorkers, Piece, Result, Workers

EXTRACTIONS_AT_ONCE = 4


def attempt(work: Callable[[], Result]) -> Result | SrgmError:
    """One project's failure, even by a bug of ours, must not stop the others."""
    try:
        return work()
    except SrgmError as error:
        return error
    except Exception as error:  # noqa: BLE001
        return as_srgm_error(error)


def _attempt_until(over: threading.Event, work: Callable[[], Result]) -> Result | SrgmError:
    """Ctrl-C must not wait for hours of paging, so that goes on in a thread we can abandon."""
    outcome: list[Result | SrgmError] = []
    thread = threading.Thread(target=lambda: outcome.append(attempt(work)), daemon=True)
    if not over.is_set():
        thread.start()
    while thread.is_alive() and not over.is_set():
        thread.join(0.2)
    return outcome[0] if outcome else SrgmError("Interrupted. The next refresh resumes.")


class Runner:
    """Runs the tasks with no orchestrator."""

    def __init__(self, workers: Workers | None = None) -> None:
        self._workers = workers or LocalWorkers()

    def extract(self, work: Mapping[str, Callable[[], Result]]) -> dict[str, Result | SrgmError]:
        """Do each project's work, a few at a time."""
        outcomes: dict[str, Result | SrgmError] = {}
        over = threading.Event()

        def extract(project: str) -> SrgmError | None:
            outcome = outcomes[project] = _attempt_until(over, work[project])
            return outcome if isinstance(outcome, SrgmError) else None

        try:
            self._each_project(extract, list(work))
        finally:
            over.set()
        return {project: outcomes[project] for project in work}

    def _each_project(self, extract: Callable[[str], SrgmError | None], names: list[str]) -> None:
        pool = ThreadPoolExecutor(EXTRACTIONS_AT_ONCE)
        try:
            list(pool.map(extract, names))
        finally:
            pool.shutdown(wait=False)

    def step(self, name: str, work: Callable[[], Result]) -> Result:
        """Do work in this process."""
        return work()

    def compute(
        self, name: str, work: Callable[[Piece, int], Result], pieces: Iterable[Piece], count: int
    ) -> Iterator[Result]:
        """Yield `work(piece, threads)` for each of `count` pieces, in order. It needs no disk."""
        for result in self._workers.run(work, pieces, count):
            yield self.step(name, result)
