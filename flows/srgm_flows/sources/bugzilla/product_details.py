"""Firefox's release dates, which Mozilla publishes apart from its Bugzilla."""

import re
from collections.abc import Mapping
from contextlib import closing
from datetime import date
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from srgm_flows.runtime.errors import TrackerError
from srgm_flows.sources.bugzilla.client import BugzillaClient
from srgm_flows.sources.bugzilla.mozilla import FIRST_RAPID_RELEASE
from srgm_flows.sources.common.credentials import Credentials
from srgm_flows.sources.common.tracker import Tracker
from srgm_flows.sources.common.values import as_record, day

_MAJOR_RELEASES = "/firefox_history_major_releases.json"
_POINT_RELEASES = "/firefox_history_stability_releases.json"


def firefox_dates(
    tracker: Tracker, url: str, issues: pa.Table, is_thorough: bool
) -> dict[str, date]:
    """The major releases, and the point releases that bugs name.

    Other point releases would draw bugs away from their major one when assigned by date.
    """
    named = pc.unique(pc.list_flatten(issues["versions"])).to_pylist()
    points = {name for name in named if name.count(".") >= 2}
    memory = tracker.memory
    root = url.removesuffix(_MAJOR_RELEASES)
    with closing(BugzillaClient(root, tracker.project, Credentials())) as client:
        try:
            memory["major"] = as_record(client.get(_MAJOR_RELEASES).data, "the release history")
            if points and (is_thorough or points - memory.get("points", {}).keys()):
                listed = as_record(client.get(_POINT_RELEASES).data, "the release history")
                memory["points"] = {name: listed.get(name) for name in sorted(points)}
        except (TrackerError, ValueError) as error:
            tracker.warnings.append(
                f"Firefox's release dates may be missing or old (product_details_url): {error}"
            )
    known = _dates(memory.get("points", {}))
    named_points = {name: known[name] for name in points & known.keys()}
    return named_points | major_release_dates(memory.get("major", {}))


def major_release_dates(history: Mapping[str, Any]) -> dict[str, date]:
    """By Bugzilla's names: 10.0 is `10`, and 14.0.1 is `14` because there was no 14.0."""
    dates: dict[str, date] = {}
    for version, released in sorted(_dates(history).items(), key=lambda item: item[1]):
        match = re.fullmatch(r"(\d+)\.0(?:\.\d+)?", version)
        name = match[1] if match and int(match[1]) >= FIRST_RAPID_RELEASE else version
        dates.setdefault(name, released)
    return dates


def _dates(history: Mapping[str, Any]) -> dict[str, date]:
    return {version: released for version, value in history.items() if (released := day(value))}
