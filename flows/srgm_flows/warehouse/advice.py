"""Read a project's advice, and what an upgrade fixes."""

import difflib
import re

import duckdb

import srgm_sql
from srgm_flows.domain.issues import issue_link
from srgm_flows.domain.quality import (
    FEWEST_FIX_VERSIONS,
    knows_severities,
    why_open_serious_is_unknown,
)
from srgm_flows.runtime.errors import InputError
from srgm_flows.runtime.sql import Row, records
from srgm_flows.settings.load import require_known_projects

Connection = duckdb.DuckDBPyConnection

_NAMES_LISTED = 8


def find_project(connection: Connection, name: str | None) -> Row:
    """With its advice. A warehouse of one project needs no name."""
    projects = {
        row["project"]: row
        for row in records(connection, "from projects left join advice using (project) order by 1")
    }
    if name is None and len(projects) != 1:
        raise InputError(
            f"Name a project with --project: {', '.join(list(projects)[:_NAMES_LISTED])}."
        )
    require_known_projects([name] if name is not None else [], list(projects), "the warehouse")
    project = projects[name] if name is not None else next(iter(projects.values()))
    if project["as_of"] is None:
        raise InputError(f"{project['project']} has never been read. `srgm status` says why.")
    if project["reason"] is None:
        raise InputError(
            f"An earlier srgm analysed {project['project']}, and gave no advice. Run "
            "`srgm refresh`, or `srgm reanalyze` to do without fix versions."
        )
    return project


def find_release(connection: Connection, project: str, name: str) -> Row:
    """`v3.4` finds 3.4.0 too, if nothing else is spelt like that."""
    query = (
        "select release_summary.*, version_key from release_summary "
        "join releases using (project, release) where project = ? order by releases.release_order"
    )
    releases = {row["release"]: row for row in records(connection, query, [project])}
    alike = [known for known in releases if _loosely(known) == _loosely(name)]
    if name in releases or len(alike) == 1:
        return releases[name if name in releases else alike[0]]
    nearest = alike or [known for known in releases if name in known]
    nearest = nearest or difflib.get_close_matches(name, releases, _NAMES_LISTED, cutoff=0.4)
    hint = f" The nearest are: {', '.join(nearest[:_NAMES_LISTED])}." if nearest else ""
    raise InputError(
        f"{project} has no release {name!r}.{hint} One that no issue names is known only if "
        "release_dates or the releases file lists it."
    )


def _loosely(name: str) -> str:
    return re.sub(r"^(v|release )|(\.0)+$", "", name.strip().lower())


def read_lines(connection: Connection, project: str) -> list[Row]:
    return records(connection, srgm_sql.query("report", "lines"), {"projects": [project]})


def read_comparison(connection: Connection, project: str, release: str | None) -> Row | None:
    of_project = srgm_sql.query("report", "comparisons")
    query = f"select * exclude (curves) from ({of_project}) where release = $release"
    return next(iter(records(connection, query, {"projects": [project], "release": release})), None)


def unfixed_serious(connection: Connection, project: Row, release: str) -> list[Row]:
    """Those with a `fix_version` are resolved, but only for a later release."""
    parameters = {"project": project["project"], "release": release}
    return _issues(connection, project, "unfixed_serious", parameters)


def read_upgrade(
    connection: Connection, project: Row, lines: list[Row], running: str, to: str | None
) -> Row:
    """A count is None where the project records too little to tell."""
    old = find_release(connection, project["project"], running)
    new = find_release(connection, project["project"], to or old["replaced_by"] or old["release"])
    _require_upgrade(old, new, {line["line"]: line["family"] for line in lines})
    ends = {"project": project["project"], "running": old["release"], "target": new["release"]}
    fixes = _issues(connection, project, "upgrade", ends)
    present = {row["issue_key"] for row in unfixed_serious(connection, project, old["release"])}
    unfixed = [
        row | {"affects_running": row["issue_key"] in present}
        for row in unfixed_serious(connection, project, new["release"])
    ]
    is_told = old == new or (project["share_fix_version"] or 0) >= FEWEST_FIX_VERSIONS
    has_severities = knows_severities(project)

    def count(rows: list[Row], *flags: str, is_known: bool = is_told) -> int | None:
        is_known &= has_severities or "is_serious" not in flags
        return sum(all(row[flag] for flag in flags) for row in rows) if is_known else None

    return {
        "from": old["release"],
        "to": new["release"],
        "from_line": old["line"],
        "to_line": new["line"],
        "to_standing": new["standing"],
        "fixed": count(fixes),
        "fixed_serious": count(fixes, "is_serious"),
        "fixed_affecting": count(fixes, "affects_running"),
        "fixed_serious_affecting": count(fixes, "is_serious", "affects_running"),
        "open_serious": count(
            [row for row in unfixed if not row["fix_version"]],
            is_known=not why_open_serious_is_unknown(project),
        ),
        "share_fix_version": project["share_fix_version"],
        "fixed_issues": fixes,
        "open_issues": [row for row in unfixed if not row["fix_version"]],
        "fixed_later_issues": [row for row in unfixed if row["fix_version"]],
    }


def _require_upgrade(old: Row, new: Row, families: dict[str, str]) -> None:
    for release in (old, new):
        if release["line"] is None:
            raise InputError(
                f"{release['release']} is in no release line, so its fixes cannot be told. Give "
                "it a version number with cleaning.aliases, or set cleaning.line_pattern."
            )
    if families[old["line"]] != families[new["line"]]:
        raise InputError(
            f"{old['release']} and {new['release']} seem to be different products. If they are "
            "one, give them one spelling with cleaning.release_pattern."
        )
    if new["version_key"] < old["version_key"]:
        raise InputError(
            f"--to {new['release']} is lower than {old['release']}. Name a higher one."
        )


def _issues(connection: Connection, project: Row, query: str, parameters: Row) -> list[Row]:
    return [
        row | {"url": issue_link(project["issue_url"], row["issue_key"])}
        for row in records(connection, srgm_sql.query("reads", query), parameters)
    ]
