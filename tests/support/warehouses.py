"""Build warehouses from invented or simulated data, without Prefect."""

import csv
import subprocess
import sys
from datetime import UTC, datetime, timedelta

import numpy as np

from srgm_flows.domain.catalog import catalog
from srgm_flows.pipeline.configuration import load_config
from srgm_flows.pipeline.job import Job
from srgm_flows.pipeline.main_job import run_job
from srgm_flows.pipeline.runner import Runner
from srgm_flows.warehouse import published
from srgm_flows.warehouse.lock import writing

SRGM = [sys.executable, "-c", "from srgm_flows.cli.app import main; main()"]
_START = datetime(2020, 1, 6, tzinfo=UTC)
_ABOUT_RUNS = ("runs", "release_history", "warehouse_info", "projects")


def refresh(config, warehouse, projects=None, overrides=(), workers=None, **job):
    """Run the main job and return its RunLog. `extracts=False` makes it a re-analysis."""
    loaded = load_config(config, overrides)
    with writing(warehouse, "refresh") as place:
        work = Job("refresh", loaded, loaded.select(projects), **job)
        return run_job(work, place, Runner(workers), lambda message: None)


def query(warehouse, text, parameters=None):
    with published.connect(warehouse) as connection:
        return connection.execute(text, parameters).fetchall()


def results(warehouse):
    """Every table that depends on the data alone, in key order."""
    with published.connect(warehouse) as connection:
        return {
            name: connection.sql(f'select * from "{name}" order by all').fetchall()
            for name in catalog()
            if name not in _ABOUT_RUNS
        }


def srgm(*arguments, **options):
    """Run the command in a process of its own."""
    command = [*SRGM, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=400, **options)


def write_project(folder, name, releases=("1.9", "1.10"), defects=40, seed=0):
    """Write an invented export, a release every 30 weeks, and return its `[[project]]` entry."""
    random = np.random.default_rng(seed)
    days = {release: _START + timedelta(weeks=30 * n) for n, release in enumerate(releases)}
    rows = [["Key", "Version", "Created", "Resolved", "Status"]]
    for release, day in days.items():
        for weeks in random.gamma(2, 5, defects) - 3:
            created = day + timedelta(weeks=weeks)
            resolved = created + timedelta(weeks=random.exponential(2))
            is_open = len(rows) % 10 == 0
            ending = ["", "Open"] if is_open else [f"{resolved:%Y-%m-%d %H:%M}", "Closed"]
            rows.append([f"X-{len(rows)}", release, f"{created:%Y-%m-%d %H:%M}", *ending])
    _write_csv(folder / f"{name}.csv", rows)
    dates = [["Version", "Date"], *([release, day.date()] for release, day in days.items())]
    _write_csv(folder / f"{name}-dates.csv", dates)
    return (
        f'[[project]]\nname = "{name}"\nsource = "file"\n'
        f'paths = ["{name}.csv"]\nreleases = "{name}-dates.csv"\n'
    )


def write_config(folder, *entries, report=False):
    path = folder / "srgm.toml"
    path.write_text(f"warehouse.report = {str(report).lower()}\n" + "\n".join(entries))
    return path


def _write_csv(path, rows):
    with path.open("w", newline="") as file:
        csv.writer(file).writerows(rows)
