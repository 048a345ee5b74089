"""How the pipeline's tasks are run. An orchestrator supplies its own."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor

from srgm_flows.errors import SrgmError, unexpected
from srgm_flows.pipeline.workers import LocalWorkers, Piece, Result, Workers

EXTRACTIONS_AT_ONCE = 4


def attempt(work: Callable[[], Result]) -> Result | SrgmError:
    """One project's failure, even by a bug of ours, must not stop the others."""
    try:
        return work()
    except SrgmError as error:
        return error
    except Exception as error:  # noqa: BLE001
        return unexpected(error)


class Runner:
    """Runs the tasks with no orchestrator."""

    def __init__(self, workers: Workers | None = None) -> None:
        self._workers = workers or LocalWorkers()

    def extract(self, work: Mapping[str, Callable[[], Result]]) -> dict[str, Result | SrgmError]:
        """Do each project's work, a few at a time."""
        with ThreadPoolExecutor(EXTRACTIONS_AT_ONCE) as pool:
            return dict(zip(work, pool.map(attempt, work.values()), strict=True))

    def step(self, name: str, work: Callable[[], Result]) -> Result:
        """Do work in this process."""
        return work()

    def compute(
        self, name: str, work: Callable[[Piece, int], Result], pieces: Iterable[Piece], count: int
    ) -> Iterator[Result]:
        """Yield `work(piece, threads)` for each of `count` pieces, in order. It needs no disk."""
        for result in self._workers.run(work, pieces, count):
            yield self.step(name, result)
