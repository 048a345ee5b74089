"""A job as a Prefect flow, with a task for each project, stage and chunk."""

from collections.abc import Callable
from functools import partial
from typing import Any

from prefect import flow, task
from prefect.cache_policies import NO_CACHE
from prefect.states import Failed
from prefect.task_runners import ThreadPoolTaskRunner

from srgm_flows.pipeline.runner import EXTRACTIONS_AT_ONCE, Runner
from srgm_flows.runtime.errors import SrgmError
from srgm_flows.runtime.workers import Result, Workers
from srgm_flows.warehouse.run_log import RunLog

TASK_RUNNER: Any = ThreadPoolTaskRunner(EXTRACTIONS_AT_ONCE)


@task(cache_policy=NO_CACHE, persist_result=False, task_run_name="{name}")
def srgm_task(name: str, work: Callable[[], Any]) -> Any:
    """Data travels in closures, because Prefect walks and records arguments and results."""
    return work()


class PrefectRunner(Runner):
    def _each_project(self, extract: Callable[[str], SrgmError | None], names: list[str]) -> None:
        def with_state(project: str) -> Any:
            return Failed(message=str(error)) if (error := extract(project)) else None

        futures = [srgm_task.submit(f"extract {name}", partial(with_state, name)) for name in names]
        for future in futures:
            future.wait()

    def step(self, name: str, work: Callable[[], Result]) -> Result:
        results: list[Result] = []
        srgm_task(name, lambda: results.append(work()))
        return results[0]


def final_state(log: RunLog) -> Any:
    """What a flow returns. Were it None, Prefect would judge the run by its tasks."""
    failed = [*log.errors, *(["the report"] if log.report_error else [])]
    return Failed(message=f"Failed: {', '.join(failed)}") if failed else log.status


def run_flow(name: str, work: Callable[[Runner], RunLog], workers: Workers | None) -> RunLog:
    outcomes: list[RunLog | SrgmError] = []

    @flow(name=f"srgm-{name}", task_runner=TASK_RUNNER, persist_result=False)
    def job() -> Any:
        try:
            log = work(PrefectRunner(workers))
        except SrgmError as error:
            outcomes.append(error)
            return Failed(message=str(error))
        outcomes.append(log)
        return final_state(log)

    try:
        state = job(return_state=True)
    except Exception as error:  # noqa: BLE001 - Prefect's own: the work's errors become a state.
        if not outcomes:  # Otherwise only the last record is lost, and the outcome matters more.
            raise SrgmError(
                f"Prefect's server cannot record the run ({type(error).__name__}). Check that it "
                "is running, and that the disk of PREFECT_HOME is not full; then run again."
            ) from None
    if not outcomes:
        state.result()  # Raises what stopped the flow.
    if isinstance(outcomes[0], SrgmError):
        raise outcomes[0]
    return outcomes[0]
