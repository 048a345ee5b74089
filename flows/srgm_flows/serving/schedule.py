"""The refresh as a scheduled Prefect deployment."""

import asyncio
import hashlib
import os
import re
import sys
import threading
import time
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from prefect import flow
from prefect.client.schemas.schedules import CronSchedule
from prefect.runner import Runner as DeploymentRunner
from prefect.runtime import flow_run
from prefect.states import Completed, Failed
from prefect.types.entrypoint import EntrypointType

from srgm_flows.flows import TASK_RUNNER, PrefectRunner, final_state
from srgm_flows.pipeline.configuration import load_config
from srgm_flows.pipeline.job import Job
from srgm_flows.pipeline.main_job import run_job
from srgm_flows.runtime.errors import InputError, SrgmError
from srgm_flows.warehouse import published
from srgm_flows.warehouse.lock import writing

# A backtest or a manual refresh may hold the warehouse when the hour strikes.
_SECONDS_TO_WAIT_FOR_THE_LOCK = 3600


@flow(name="srgm-nightly", task_runner=TASK_RUNNER, persist_result=False)
def nightly_refresh(config: str, warehouse: str) -> Any:
    """Extract, count, fit and publish. The configuration is read anew for each run."""
    threading.Thread(target=_end_with_parent, args=(os.getppid(),), daemon=True).start()
    try:
        loaded = load_config(Path(config))
        job = Job("refresh", loaded, loaded.select(None))
        with writing(Path(warehouse), "schedule", _SECONDS_TO_WAIT_FOR_THE_LOCK) as place:
            if was_refreshed_since(place.root, flow_run.scheduled_start_time, len(job.projects)):
                return Completed(name="Skipped", message="A later refresh has already run.")
            log = run_job(job, place, PrefectRunner(), _log)
    except SrgmError as error:
        _log(f"error: {error}")
        return Failed(message=str(error))
    for project, failure in log.errors.items():
        _log(f"error: {project}: {failure}")
    _log(f"Refresh ended: {log.status}")
    return final_state(log)


def _end_with_parent(parent: int) -> None:
    """A killed `srgm schedule` must leave no run behind that holds the warehouse's lock."""
    while os.getppid() == parent:
        time.sleep(1)
    os._exit(1)


def was_refreshed_since(warehouse: Path, due: datetime, projects: int) -> bool:
    """Runs missed while nothing was serving them all come due at once; one is enough."""
    if published.info(warehouse) is None:
        return False
    with published.connect(warehouse) as connection:
        later = connection.execute(
            "select run_id from runs where command = 'refresh' and started_at >= ? "
            "and len(projects) >= ?",
            [due.astimezone(UTC).replace(tzinfo=None), projects],
        )
        return bool(later.fetchall())


def cron_schedule(cron: str, timezone: str) -> CronSchedule:
    try:
        return CronSchedule(cron=cron, timezone=timezone)
    except ValueError:
        raise InputError(
            f"--cron {cron!r} with --timezone {timezone!r} is no schedule. Give five fields and "
            'a zone\'s name, as in --cron "0 2 * * *" --timezone Europe/Berlin.'
        ) from None


def serve_nightly(config: Path, warehouse: Path, schedule: CronSchedule, ui: str | None) -> None:
    """Serve until interrupted, one run at a time."""
    # Named after its warehouse, so that two schedules on one server do not replace each other.
    tag = hashlib.blake2b(bytes(warehouse), digest_size=3).hexdigest()
    name = f"{re.sub(r'[^A-Za-z0-9_-]', '-', warehouse.name)}-{tag}"
    deployment: Any = nightly_refresh.to_deployment(
        name,
        schedules=[schedule],
        parameters={"config": str(config), "warehouse": str(warehouse)},
        entrypoint_type=EntrypointType.MODULE_PATH,
    )
    runner = DeploymentRunner(name=name, limit=1, query_seconds=5, prefetch_seconds=0)
    runner.add_deployment(deployment)
    _log(f'Serving srgm-nightly/{name} at "{schedule.cron}" ({schedule.timezone}); Ctrl-C stops')
    if ui:
        _log(f"Prefect's UI: {ui}")
    asyncio.run(runner.start())


def _log(message: str) -> None:
    print(f"{datetime.now(UTC):%Y-%m-%d %H:%M:%S} {message}", file=sys.stderr, flush=True)
