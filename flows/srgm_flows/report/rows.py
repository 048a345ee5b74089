"""Read what the pages show, a batch of projects at a time so that memory stays flat."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import duckdb

import srgm_sql
from srgm_flows.domain.catalog import catalog
from srgm_flows.runtime.sql import Row, identifier, records

_RELEASES_A_BATCH = 500
# Tables that are read as they stand. The other names are queries in srgm_sql/report.
_ONE_A_RELEASE = (
    "releases",
    "release_summary",
    "outlooks",
    "release_measures",
    "growth_tests",
    "backlogs",
    "availability",
    "weeks",
    "paths",
    "severities",
    "gaps",
    "comparisons",
    "upgrades",
)
_MANY_A_RELEASE = ("models", "steps", "method_forecasts", "hindsight")
_MANY_A_PROJECT = (
    "advice",
    "lines",
    "open_serious",
    "resolution_errors",
    "backtest_scores",
    "covariate_effects",
    "timeline",
    "exclusions",
    "model_records",
    "measures",
    "posteriors",
)
# Only the overview shows when things ran, so that a run that changes nothing rewrites nothing.
_RUN_TIMES = ("extracted_at", "last_error_at")


@dataclass
class ReleaseRows:
    one: dict[str, Row | None] = field(default_factory=lambda: dict.fromkeys(_ONE_A_RELEASE))
    many: dict[str, list[Row]] = field(default_factory=lambda: defaultdict(list))
    facts: Row = field(default_factory=dict)  # of `releases` and `release_summary`


@dataclass
class ProjectRows:
    facts: Row  # of `projects`
    releases: list[ReleaseRows] = field(default_factory=list)  # in version order
    many: dict[str, list[Row]] = field(default_factory=lambda: defaultdict(list))


def row_digests(connection: duckdb.DuckDBPyConnection) -> dict[str, list[object]]:
    """By project, values that change with any row of the tables that its pages are made from."""
    digests = defaultdict(list)
    queries = " ".join(map(_query, (*_ONE_A_RELEASE, *_MANY_A_RELEASE, *_MANY_A_PROJECT)))
    named = set(re.findall(r"(?:from|join) (\w+)", queries))
    for name, table in catalog().items():
        if name in named or name == "projects":
            columns = (identifier(c.name) for c in table.columns if c.name not in _RUN_TIMES)
            # Hashed twice, since a sum of hashes that are nearly linear could cancel out.
            query = f"select project, sum(hash(hash({', '.join(columns)}))) from {name} group by 1"
            for project, checksum in connection.execute(query).fetchall():
                digests[project].append((name, checksum))
    return dict(digests)


def release_counts(connection: duckdb.DuckDBPyConnection) -> dict[str, int]:
    return dict(connection.sql("select project, count(*) from releases group by 1").fetchall())


def read_projects(
    connection: duckdb.DuckDBPyConnection, projects: Sequence[Row]
) -> Iterator[ProjectRows]:
    sizes = release_counts(connection)
    batch: dict[str, ProjectRows] = {}
    size = 0
    for project in projects:
        batch[project["project"]] = ProjectRows(project)
        size += 1 + sizes.get(project["project"], 0)
        if size >= _RELEASES_A_BATCH or project is projects[-1]:
            _fill(connection, batch)
            yield from batch.values()
            batch, size = {}, 0


def _fill(connection: duckdb.DuckDBPyConnection, batch: Mapping[str, ProjectRows]) -> None:
    def read(name: str) -> list[Row]:
        return records(connection, _query(name), {"projects": list(batch)})

    releases: dict[tuple[str, str], ReleaseRows] = defaultdict(ReleaseRows)
    for name in _ONE_A_RELEASE:
        for row in read(name):
            releases[row["project"], row["release"]].one[name] = row
    for name in _MANY_A_RELEASE:
        for row in read(name):
            releases[row["project"], row["release"]].many[name].append(row)
    for name in _MANY_A_PROJECT:
        for row in read(name):
            batch[row["project"]].many[name].append(row)
    for (project, _), release in releases.items():
        # A backtest outlives a refresh, and may speak of releases that are gone.
        if (listed := release.one["releases"]) and (summary := release.one["release_summary"]):
            release.facts = listed | summary
            batch[project].releases.append(release)
    for rows in batch.values():
        rows.releases.sort(key=lambda release: release.facts["release_order"])


def _query(name: str) -> str:
    if name in srgm_sql.names("report"):
        return srgm_sql.query("report", name)
    key = ", ".join(map(identifier, catalog()[name].key))
    return f"select * from {name} where project in (select unnest($projects)) order by {key}"
