"""Run the main job for a command, and tell how it went."""

import time

import typer

from srgm_flows.cli.summary import show_summary
from srgm_flows.cli.terminal import note, say
from srgm_flows.errors import InputError
from srgm_flows.orchestration.environment import prepare_prefect
from srgm_flows.pipeline.main_job import Job
from srgm_flows.warehouse import published
from srgm_flows.warehouse.layout import Warehouse
from srgm_flows.warehouse.run_log import RunLog


def run_and_tell(job: Job, warehouse: Warehouse) -> None:
    """The caller holds the writer's lock."""
    start = time.monotonic()

    def progress(message: str) -> None:
        note(f"[{time.monotonic() - start:5.1f} s] {message}")

    progress("Starting Prefect")
    prepare_prefect()
    from srgm_flows.orchestration.flow import run_flow

    log = run_flow(job, warehouse, progress)
    if log.status != "failed":
        note("Seconds by stage: " + ", ".join(f"{n} {s:.1f}" for n, s in log.timings.items()))
        with published.connect(warehouse.root) as connection:
            show_summary(connection, [project.name for project in job.projects])
        say(f"Warehouse: {warehouse.database}")
    _exit_on_errors(log)


def _exit_on_errors(log: RunLog) -> None:
    for project, error in log.errors.items():
        note(f"error: {project}: {error}")
    if log.errors:
        is_input = log.status == "failed" and all(
            isinstance(error, InputError) for error in log.errors.values()
        )
        raise typer.Exit(InputError.exit_status if is_input else 1)
