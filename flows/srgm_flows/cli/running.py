"""Run a job as a flow for a command, and tell how it went."""

import time
from collections.abc import Callable
from functools import partial

import typer

from srgm_core import on_compile
from srgm_flows.cli.summary import show_summary
from srgm_flows.cli.terminal import say
from srgm_flows.pipeline.cluster import cluster_workers
from srgm_flows.pipeline.job import Job, Progress
from srgm_flows.pipeline.main_job import run_job
from srgm_flows.pipeline.runner import Runner
from srgm_flows.report.summary import read_summary
from srgm_flows.runtime.errors import InputError
from srgm_flows.runtime.logs import get_logger
from srgm_flows.serving.server import temporary_server
from srgm_flows.warehouse import published
from srgm_flows.warehouse.layout import Warehouse
from srgm_flows.warehouse.run_log import RunLog

logger = get_logger(__name__)

_COMPILING = "Compiling the models. This happens once, in about half a minute"


def run_as_flow(name: str, work: Callable[[Runner, Progress], RunLog], dask: str | None) -> RunLog:
    start = time.monotonic()

    def progress(message: str) -> None:
        logger.info(f"[{time.monotonic() - start:5.1f} s] {message}")

    progress("Starting Prefect")
    with temporary_server() as server, cluster_workers(dask) as workers:
        from srgm_flows.flows import run_flow

        with server.connected(), on_compile(lambda: progress(_COMPILING)):
            starting = time.monotonic() - start
            log = run_flow(name, lambda runner: work(runner, progress), workers)
    if log.status != "failed":
        stages = {"start": starting} | log.timings
        progress("Seconds by stage: " + ", ".join(f"{n} {s:.1f}" for n, s in stages.items()))
    return log


def run_and_tell(job: Job, warehouse: Warehouse, dask: str | None = None) -> None:
    """The caller holds the writer's lock."""
    published.info(warehouse.root)  # A newer format is refused without waiting for Prefect.
    try:
        log = run_as_flow(job.command, partial(run_job, job, warehouse), dask)
    except KeyboardInterrupt:
        logger.info("Interrupted. What is published is whole, and the next run resumes.")
        raise
    if log.status != "failed":
        with published.connect(warehouse.root) as connection:
            show_summary(read_summary(connection, [p.name for p in job.projects]))
        say(f"Warehouse: {warehouse.database}")
        if log.report:
            say(f"Report:    {log.report}")
    _exit_on_errors(log)


def _exit_on_errors(log: RunLog) -> None:
    for project, error in log.errors.items():
        logger.error(f"{project}: {error}")
    if log.report_error:
        logger.error(f"The warehouse is published, but not the report. {log.report_error}")
    if log.errors or log.report_error:
        is_input = log.status == "failed" and all(
            isinstance(error, InputError) for error in log.errors.values()
        )
        raise typer.Exit(InputError.exit_status if is_input else 1)
