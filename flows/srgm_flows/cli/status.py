"""Freshness, errors and data quality."""

import json
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

from srgm_flows.cli.query import for_json
from srgm_flows.cli.terminal import say, show_table
from srgm_flows.domain.quality import doubts
from srgm_flows.settings.load import require_known_projects
from srgm_flows.warehouse import published
from srgm_flows.warehouse.run_log import utc_now

_NUMBERS = ("Issues", "Counted", "No release", "Undated")


def show_status(warehouse: Path, names: Sequence[str], as_json: bool) -> None:
    with published.connect(warehouse) as connection:
        projects = published.records(
            connection, "select * exclude (settings) from projects order by project"
        )
        [run] = published.records(
            connection,
            "select run_id, command, status, started_at, finished_at from runs "
            "where run_id = (select run_id from warehouse_info)",
        )
    require_known_projects(names, [project["project"] for project in projects], str(warehouse))
    projects = [project for project in projects if not names or project["project"] in names]
    if as_json:
        say(json.dumps(for_json({"last_run": run, "projects": projects}), indent=2))
        return
    say(f"Last run: srgm {run['command']}, {_ago(run['finished_at'])}, {run['status']}\n")
    headers = ("Project", "Source", "State", "Last read", "Data as of", *_NUMBERS)
    show_table(headers, map(_row, projects), _NUMBERS)
    say("\nNo release: bugs that name none. Undated: defects on releases with no date.")
    for project in projects:
        for remark in _remarks(project):
            say(f"{project['project']}: {remark}")


def _row(project: Mapping[str, Any]) -> tuple[str, ...]:
    was_read = project["extracted_at"] is not None
    return (
        project["project"],
        "simulated" if project["is_simulated"] else project["source"],
        ("stale" if was_read else "failed") if project["is_stale"] else "ok",
        _ago(project["extracted_at"]) if was_read else "never",
        f"{project['as_of']:%Y-%m-%d}" if was_read else "",
        f"{project['issues_extracted']:,}" if was_read else "",
        f"{project['issues_counted']:,}" if was_read else "",
        _percent(project["share_no_release"]),
        _percent(project["share_undated"]),
    )


def _remarks(project: Mapping[str, Any]) -> Iterator[str]:
    if project["last_error"]:
        yield f"failed {_ago(project['last_error_at'])}: {project['last_error']}"
    yield from doubts(project)


def _percent(share: float | None) -> str:
    return "" if share is None else f"{share:.0%}"


def _ago(moment: datetime) -> str:
    minutes = max(0, int((utc_now() - moment).total_seconds() // 60))
    if minutes < 120:
        return f"{minutes} min ago"
    return f"{minutes // 60} h ago" if minutes < 48 * 60 else f"{minutes // 1440} days ago"
