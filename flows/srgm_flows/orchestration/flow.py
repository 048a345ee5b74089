"""A job as a Prefect flow, with a task for each project, stage and chunk."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from prefect import flow, task
from prefect.cache_policies import NO_CACHE
from prefect.states import Failed
from prefect.task_runners import ThreadPoolTaskRunner

from srgm_flows.errors import SrgmError
from srgm_flows.pipeline.runner import EXTRACTIONS_AT_ONCE, Runner, attempt
from srgm_flows.pipeline.workers import Result, Workers
from srgm_flows.warehouse.run_log import RunLog

TASK_RUNNER: Any = ThreadPoolTaskRunner(EXTRACTIONS_AT_ONCE)


@task(cache_policy=NO_CACHE, persist_result=False, task_run_name="{name}")
def srgm_task(name: str, work: Callable[[], Any]) -> Any:
    """Data travels in closures, because Prefect walks and records arguments and results."""
    return work()


class PrefectRunner(Runner):
    def extract(self, work: Mapping[str, Callable[[], Result]]) -> dict[str, Result | SrgmError]:
        outcomes: dict[str, Result | SrgmError] = {}

        def extract(project: str) -> Any:
            outcome = outcomes[project] = attempt(work[project])
            return Failed(message=str(outcome)) if isinstance(outcome, SrgmError) else None

        futures = [srgm_task.submit(f"extract {name}", partial(extract, name)) for name in work]
        for future in futures:
            future.wait()
        return {name: outcomes[name] for name in work}

    def step(self, name: str, work: Callable[[], Result]) -> Result:
        results: list[Result] = []
        srgm_task(name, lambda: results.append(work()))
        return results[0]


def final_state(log: RunLog) -> Any:
    """What a flow returns. Were it None, Prefect would judge the run by its tasks."""
    failed = [*log.errors, *(["the report"] if log.report_error else [])]
    return Failed(message=f"Failed: {', '.join(failed)}") if failed else log.status


def run_flow(name: str, work: Callable[[Runner], RunLog], workers: Workers | None) -> RunLog:
    logs: list[RunLog] = []

    @flow(name=f"srgm-{name}", task_runner=TASK_RUNNER, persist_result=False)
    def job() -> Any:
        logs.append(work(PrefectRunner(workers)))
        return final_state(logs[0])

    state = job(return_state=True)
    if not logs:
        state.result()  # Raises what stopped the flow.
    return logs[0]
