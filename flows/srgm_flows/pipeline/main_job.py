"""One run, from the sources or the stored extracts to a published warehouse."""

import shutil
from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from functools import partial

import srgm_sql
from srgm_flows.analysis.steps import PROJECT_TABLES, RELEASE_TABLES
from srgm_flows.domain.catalog import catalog, from_rows
from srgm_flows.pipeline.analysing import analyse_projects
from srgm_flows.pipeline.counting import COUNT_TABLES, ProjectExtract, count_changed
from srgm_flows.pipeline.extracting import extract_project
from srgm_flows.pipeline.job import Job, Progress
from srgm_flows.pipeline.runner import Runner, attempt
from srgm_flows.runtime.errors import InputError, SrgmError
from srgm_flows.settings.project import Project
from srgm_flows.warehouse import published
from srgm_flows.warehouse.contents import require_no_real_data
from srgm_flows.warehouse.draft import Draft, among, drafting
from srgm_flows.warehouse.extracts import all_extracts, find_extract
from srgm_flows.warehouse.layout import Warehouse
from srgm_flows.warehouse.run_log import RunLog, utc_now
from srgm_flows.warehouse.runs import Fingerprints, latest_run, prune_runs

_ANALYSIS_TABLES = (*RELEASE_TABLES, *PROJECT_TABLES)
_RUN_TABLES = ("release_summary", "release_history", "runs", "warehouse_info")


def run_job(job: Job, warehouse: Warehouse, runner: Runner, progress: Progress) -> RunLog:
    """The caller holds the writer's lock."""
    published.info(warehouse.root)  # Refuses a newer format before anything is written.
    if job.is_simulated:
        require_no_real_data(warehouse.root)
    previous = latest_run(warehouse)
    replaces_demo = previous is not None and previous.is_simulated and not job.is_simulated
    log = RunLog.of(job.command, job.projects)
    if job.extracts:
        with log.stage("extract"):
            sources = _extract(job, warehouse, runner, log, progress)
    else:
        sources = stored_sources(job.projects, warehouse)
    if replaces_demo and not sources:
        return log

    with drafting(warehouse, job.is_simulated) as draft:
        worked_on = [project.name for project, _ in sources]
        carried = [p.name for p in job.config.projects if p.name not in worked_on]
        with log.stage("count"):
            issues = sum(extract.issue_count for _, extract in sources)
            progress(f"Cleaning and counting {issues:,} issues")
            counted = runner.step("count", lambda: count_changed(draft, sources, job.full))
            _carry(draft, COUNT_TABLES, carried)
        with log.stage("analyse"):
            analysed = analyse_projects(draft, worked_on, runner, log, progress, job.full)
            fingerprints = {name: replace(f, counts=counted[name]) for name, f in analysed.items()}
            _carry(draft, _ANALYSIS_TABLES, carried)
            _restore(draft, [name for name in worked_on if name in log.errors])
        progress("Checking and publishing")
        runner.step("publish", lambda: _publish(draft, job, log, fingerprints, progress))

    prune_runs(warehouse, 1 if replaces_demo else job.config.warehouse.keep_runs)
    if replaces_demo:
        _remove_simulated(warehouse)
        progress("Real data has replaced the demo's simulated data")
    if job.config.warehouse.report:
        with log.stage("report"):
            runner.step("report", lambda: _update_report(warehouse, log, progress))
    return log


def stored_sources(projects: Sequence[Project], warehouse: Warehouse) -> list[ProjectExtract]:
    found = ((project, find_extract(warehouse, project.name)) for project in projects)
    sources = [
        (project, extract)
        for project, extract in found
        if extract and extract.is_simulated == project.simulated
    ]
    if len(sources) < len(projects):
        missing = {p.name for p in projects} - {p.name for p, _ in sources}
        raise InputError(
            f"{warehouse.root} holds no extract of {', '.join(sorted(missing))}. "
            "Run `srgm refresh` first, or name another folder with --warehouse."
        )
    return sources


def _extract(
    job: Job,
    warehouse: Warehouse,
    runner: Runner,
    log: RunLog,
    progress: Progress,
) -> list[ProjectExtract]:
    def extract(project: Project) -> ProjectExtract:
        stored = extract_project(
            project,
            warehouse,
            full=job.full,
            allow_shrink=job.allow_shrink,
        )
        progress(f"{project.name}: {stored.issue_count:,} issues")
        return project, stored

    outcomes = runner.extract({project.name: partial(extract, project) for project in job.projects})
    log.errors |= {name: error for name, error in outcomes.items() if isinstance(error, SrgmError)}
    return [source for source in outcomes.values() if not isinstance(source, SrgmError)]


def _carry(draft: Draft, tables: Sequence[str], projects: Sequence[str]) -> None:
    for table in tables if projects else ():
        draft.carry(table, *among(projects))


def _restore(draft: Draft, projects: Sequence[str]) -> None:
    """Put back what was published for projects whose analysis failed."""
    for table in (*COUNT_TABLES, *_ANALYSIS_TABLES) if projects else ():
        draft.delete(table, *among(projects))
        draft.carry(table, *among(projects))


def _publish(
    draft: Draft, job: Job, log: RunLog, fingerprints: dict[str, Fingerprints], progress: Progress
) -> None:
    configured = [project.name for project in job.config.projects]
    with log.stage("summarise"):
        _mark_failures(draft, job, log)
        _carry_other_commands_tables(draft, configured, progress)
        draft.insert("release_summary", srgm_sql.query("marts", "release_summary"))
        oldest = utc_now() - timedelta(days=job.config.warehouse.keep_history_days)
        draft.carry("runs", "started_at >= ?", [oldest])
        draft.carry("release_history", "run_at >= ?", [oldest])
        this_run = {"run_id": draft.run_id, "run_at": log.started_at}
        draft.insert("release_history", srgm_sql.query("marts", "release_history"), this_run)
    draft.append("runs", log.row(draft.run_id))
    before = draft.previous.fingerprints if draft.previous else {}
    with log.stage("publish"):
        draft.publish({name: before[name] for name in configured if name in before} | fingerprints)


def _mark_failures(draft: Draft, job: Job, log: RunLog) -> None:
    connection = draft.connection
    if not job.extracts:  # Analysing again makes no data fresher.
        connection.execute(
            "update projects set is_stale = true, last_error = previous.last_error, "
            f"last_error_at = previous.last_error_at from ({draft.previous_query('projects')}) "
            "as previous where projects.project = previous.project and previous.is_stale"
        )
    listed = {name for (name,) in connection.execute("select project from projects").fetchall()}
    never_read = [
        {"project": p.name, "source": p.source, "issues_extracted": 0}
        | {"is_simulated": job.is_simulated}
        for p in job.projects
        if p.name not in listed
    ]
    draft.append("projects", from_rows("projects", never_read))
    for name, error in log.errors.items():
        connection.execute(
            "update projects set is_stale = true, last_error = ?, last_error_at = ? "
            "where project = ?",
            [str(error), utc_now(), name],
        )


def _carry_other_commands_tables(draft: Draft, configured: list[str], progress: Progress) -> None:
    """Backtests and studies stand until their command runs again, or their project goes."""
    rows = draft.connection.execute(draft.previous_query("projects")).fetchall()
    gone = [name for name, *_ in rows if name not in configured]
    for name in gone:
        progress(f"{name} is not in the configuration: its rows go, its extract is kept")
    is_gone, parameters = among(gone)
    for name, table in catalog().items():
        if name in (*COUNT_TABLES, *_ANALYSIS_TABLES, *_RUN_TABLES):
            continue
        if "project" in table.schema.names:
            draft.carry(name, f"project is null or not {is_gone}", parameters)
        else:
            draft.carry(name)


def _update_report(warehouse: Warehouse, log: RunLog, progress: Progress) -> None:
    from srgm_flows.pipeline.reporting import build_site

    progress("Updating the report")
    outcome = attempt(lambda: build_site(warehouse.root))
    if isinstance(outcome, SrgmError):
        log.report_error = outcome
    else:
        log.report = outcome


def _remove_simulated(warehouse: Warehouse) -> None:
    simulated = [extract.folder for extract in all_extracts(warehouse) if extract.is_simulated]
    for folder in (*simulated, warehouse.simulated_exports):
        shutil.rmtree(folder, ignore_errors=True)
