"""Jira's REST objects, which Server and Cloud spell alike."""

from typing import Any

from srgm_flows.runtime.sql import Row
from srgm_flows.sources.common.values import (
    as_list,
    as_record,
    day,
    moment,
    names,
    release_row,
    required_text,
    text,
)


def issue_row(record: Any) -> Row:
    issue = as_record(record, "an issue")
    key = required_text(issue, "key")
    fields = as_record(issue.get("fields"), f'"fields" of {key}')
    return {
        "issue_id": text(issue.get("id")) or key,
        "issue_key": key,
        "issue_type": text(fields.get("issuetype")),
        "status": text(fields.get("status")),
        "is_done": _is_done(fields.get("status")),
        "resolution": text(fields.get("resolution")),
        "severity": text(fields.get("priority")),
        "created_at": moment(fields.get("created")),
        "updated_at": moment(fields.get("updated")),
        "resolved_at": moment(fields.get("resolutiondate")),
        "versions": names(fields.get("versions")),
        "release_rule": None,
        "components": names(fields.get("components")),
        "fix_versions": names(fields.get("fixVersions")),
    }


def version_row(version: Any) -> Row | None:
    """A version as a release. Its date stands whatever the `released` flag says."""
    if (name := text(version)) is None:
        return None
    return release_row(name, day(version.get("releaseDate")) if isinstance(version, dict) else None)


def embedded_releases(record: Any) -> list[Row]:
    """The releases that an issue names as affected or as fixing it."""
    fields = as_record(as_record(record, "an issue").get("fields"), '"fields"')
    versions = as_list(fields.get("versions")) + as_list(fields.get("fixVersions"))
    return [row for version in versions if (row := version_row(version))]


def _is_done(status: Any) -> bool | None:
    category = status.get("statusCategory") if isinstance(status, dict) else None
    key = category.get("key") if isinstance(category, dict) else None
    return None if key in (None, "undefined") else key == "done"
