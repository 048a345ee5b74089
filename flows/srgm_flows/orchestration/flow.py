"""The main job as a Prefect flow, with a task for each project, stage and chunk."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from typing import Any

from prefect import flow, task
from prefect.cache_policies import NO_CACHE
from prefect.states import Failed
from prefect.task_runners import ThreadPoolTaskRunner

from srgm_flows.errors import SrgmError
from srgm_flows.pipeline.main_job import Job, Progress, run_job
from srgm_flows.pipeline.runner import (
    EXTRACTIONS_AT_ONCE,
    Piece,
    Result,
    Runner,
    attempt,
    available_cores,
)
from srgm_flows.warehouse.layout import Warehouse
from srgm_flows.warehouse.run_log import RunLog


def _task(name: str, work: Callable[[], Any]) -> Any:
    """Work travels in a closure, because Prefect walks, hashes and records arguments."""
    return task(lambda: work(), name=name, cache_policy=NO_CACHE, persist_result=False)


class PrefectRunner(Runner):
    def extract(self, work: Mapping[str, Callable[[], Result]]) -> dict[str, Result | SrgmError]:
        outcomes: dict[str, Result | SrgmError] = {}

        def extract(project: str) -> Any:
            outcome = outcomes[project] = attempt(work[project])
            return Failed(message=str(outcome)) if isinstance(outcome, SrgmError) else None

        for future in [_task(f"extract {name}", partial(extract, name)).submit() for name in work]:
            future.wait()
        return {name: outcomes[name] for name in work}

    def step(self, name: str, work: Callable[[], Result]) -> Result:
        results: list[Result] = []
        _task(name, lambda: results.append(work()))()
        return results[0]

    def compute(
        self, name: str, work: Callable[[Piece, int], Result], pieces: Iterable[Piece], count: int
    ) -> Iterator[Result]:
        for piece in pieces:
            yield self.step(name, partial(work, piece, available_cores()))


def run_flow(job: Job, warehouse: Warehouse, progress: Progress) -> RunLog:
    logs: list[RunLog] = []

    @flow(name=f"srgm-{job.command}", task_runner=ThreadPoolTaskRunner(EXTRACTIONS_AT_ONCE))
    def main_job() -> Any:
        log = run_job(job, warehouse, PrefectRunner(), progress)
        logs.append(log)
        return Failed(message=f"Failed: {', '.join(log.errors)}") if log.errors else True

    state = main_job(return_state=True)
    if not logs:
        state.result()
    return logs[0]
