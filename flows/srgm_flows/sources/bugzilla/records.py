"""Bugzilla's REST objects, stock and as Mozilla's fork extends them."""

import re
from collections.abc import Collection, Iterable
from datetime import datetime
from typing import Any

from srgm_flows.runtime.sql import Row
from srgm_flows.sources.common.values import (
    Record,
    as_list,
    as_record,
    moment,
    names,
    required_text,
    text,
)

_MOZILLA_VERSION = re.compile(r"(\d[\w.]*) Branch|Firefox (\d[\w.]*)", re.IGNORECASE)
_STATUS_FLAG = re.compile(r"cf_status_firefox(?:_esr)?(\d+(?:_\d+)*)")
_AFFECTED = (
    "affected",
    "fixed",
    "wontfix",
    "fix-optional",
    "verified",
    "disabled",
    "verified disabled",
)
_CLOSED_STATUSES = ("RESOLVED", "VERIFIED", "CLOSED")
_BLANKS = ("--", "---")


def issue_row(record: Any, status_flags: bool = False) -> Row:
    """A bug. With `status_flags`, `cf_status_firefoxNN` names further affected releases."""
    bug = as_record(record, "a bug")
    number = required_text(bug, "id")
    versions = {release_name(version) for version in names(bug.get("version"))}
    flagged = _flagged_releases(bug) if status_flags else set()
    if flagged:
        versions = {version for version in versions if version[0].isdigit()}
    resolution, severity = _chosen(bug.get("resolution")), _chosen(bug.get("severity"))
    done = _is_done(bug, resolution)
    # Reopening does not clear cf_last_resolved.
    resolved = moment(bug.get("cf_last_resolved")) or resolution_time(bug.get("history"))
    return {
        "issue_id": number,
        "issue_key": number,
        "issue_type": issue_type(_chosen(bug.get("type")), severity),
        "status": text(bug.get("status")),
        "is_done": done,
        "resolution": resolution,
        "severity": severity,
        "created_at": moment(bug.get("creation_time")),
        "updated_at": moment(bug.get("last_change_time")),
        "resolved_at": None if done is False else resolved,
        "versions": sorted(versions | flagged),
        "release_rule": "status_flag" if flagged - versions else None,
        "components": names(bug.get("component")),
        "fix_versions": milestones(names(bug.get("target_milestone"))),
    }


def issue_type(stated: str | None, severity: str | None) -> str | None:
    """Stock Bugzilla has no types, and marks a feature request by its severity."""
    return stated or ("enhancement" if (severity or "").lower() == "enhancement" else None)


def release_name(version: str) -> str:
    """`10 Branch` is release 10 and `Firefox 90` is 90; other versions stand as they are."""
    match = _MOZILLA_VERSION.fullmatch(version)
    return (match[1] or match[2]) if match else version


def milestones(targets: Iterable[str]) -> list[str]:
    """As releases. Mozilla's core products call the milestone of Firefox 10 `mozilla10`."""
    named = (re.sub(r"^mozilla(?=\d)", "", name) for name in targets if name not in _BLANKS)
    return [release_name(name) for name in named]


def resolution_time(history: Any) -> datetime | None:
    """When a bug last went from open to resolved. Verifying it or changing the verdict is not."""
    entered = [
        when
        for entry in as_list(history)
        if _resolves(as_list(as_record(entry, "a history entry").get("changes")))
        and (when := moment(entry.get("when")))
    ]
    return max(entered, default=None)


def _resolves(changes: Collection[Any]) -> bool:
    by_field = {text(as_record(c, "a change").get("field_name")): c for c in changes}
    if change := by_field.get("resolution"):
        return not _chosen(change.get("removed")) and bool(_chosen(change.get("added")))
    change = by_field.get("status") or by_field.get("bug_status") or {}
    return change.get("added") in _CLOSED_STATUSES and change.get("removed") not in _CLOSED_STATUSES


def _is_done(bug: Record, resolution: str | None) -> bool | None:
    if isinstance(bug.get("is_open"), bool):
        return not bug["is_open"]
    return bool(resolution) if "resolution" in bug else None


def _flagged_releases(bug: Record) -> set[str]:
    return {
        match[1].replace("_", ".")
        for field, state in bug.items()
        if (match := _STATUS_FLAG.fullmatch(field)) and state in _AFFECTED
    }


def _chosen(value: Any) -> str | None:
    label = text(value)
    return None if label in _BLANKS else label
