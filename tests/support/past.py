"""Project histories for the forecasts' tests, counted by the real SQL."""

import csv
from datetime import date, datetime, time, timedelta
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from srgm_flows.pipeline.counting import count_projects
from srgm_flows.pipeline.extracting import extract_project
from srgm_flows.settings.load import parse_config
from srgm_flows.sources.registry import project_types
from srgm_flows.warehouse.draft import drafting
from srgm_flows.warehouse.histories import load_histories
from srgm_flows.warehouse.layout import Warehouse

FIRST_RELEASE = date(2015, 3, 2)


def histories_of(config_text, folder):
    """Extract and count the configured projects into folder/warehouse, with no fitting."""
    warehouse = Warehouse(folder / "warehouse")
    projects = parse_config(config_text, folder / "srgm.toml", project_types()).projects
    sources = [(p, extract_project(p, warehouse)) for p in projects]
    with drafting(warehouse, is_simulated=False) as draft:
        count_projects(draft, sources)
        return load_histories(draft.connection)


@cache
def real_histories(shared):
    """By name: five Apache projects from Jira, Firefox and OpenJPA."""
    template = Path(__file__).parents[2] / "benchmarks" / "backtest.toml"
    text = template.read_text(encoding="utf-8").replace("DATA/", f"{shared.as_posix()}/")
    with TemporaryDirectory() as folder:
        return {history.project: history for history in histories_of(text, Path(folder))}


def invent(seed, releases=9, weeks_apart=17):
    """Simulated reports, as (release, time), and releases, as (name, date, churn)."""
    rng = np.random.default_rng(seed)
    reports, shipped = [], []
    for number in range(releases):
        name = f"1.{number}"
        day = FIRST_RELEASE + timedelta(weeks=weeks_apart * number, days=int(rng.integers(7)))
        churn = int(rng.integers(1000, 4000))
        weeks = rng.gamma(2.5, 7, rng.poisson(churn / 30)) - 6
        reports += [(name, datetime.combine(day, time()) + timedelta(weeks=w)) for w in weeks]
        shipped.append((name, day, churn))
    return reports, shipped


def write_exports(folder, name, reports, releases, as_of=None, settings=""):
    """Write the two exports, and return the project's part of a configuration."""
    issues = [
        (key, f"{at:%Y-%m-%dT%H:%M:%S}", release) for key, (release, at) in enumerate(reports)
    ]
    files = {
        f"{name}.csv": [("key", "created", "version"), *issues],
        f"{name}_releases.csv": [("name", "date", "churn"), *releases],
    }
    folder.mkdir(exist_ok=True)
    for file, rows in files.items():
        with (folder / file).open("w", newline="", encoding="utf-8") as stream:
            csv.writer(stream).writerows(rows)
    pinned = f"as_of = {as_of}\n" if as_of else ""
    return (
        f'[[project]]\nname = "{name}"\nsource = "file"\npaths = ["{name}.csv"]\n'
        f'releases = "{name}_releases.csv"\n{pinned}{settings}\n'
    )
