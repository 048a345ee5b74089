"""A project's history in the form that the pooled forecast takes."""

import re
from collections.abc import Sequence
from datetime import UTC, date, datetime, timedelta

import numpy as np
from numpy.typing import NDArray

from srgm_core.forecast import Timeline
from srgm_flows.domain.histories import ProjectHistory, ReleaseHistory

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_PREVIEW = re.compile(
    r"\d.*?(?<![a-z])(alpha|beta|rc|cr|ea|pre|preview|milestone|dev|snapshot|nightly|[abm](?=\.?\d))"
    r"(?![a-z])"
)
_BEFORE_THE_NUMBER = re.compile(r"(.*?)[\W_]*(?:(?<![a-z])(?:v|version|rel|release|r)[\W_]*)?\d")


def day_of(moment: date) -> float:
    """Days since 1970, in UTC. A date stands for its first moment."""
    if isinstance(moment, datetime):
        return (moment - _EPOCH) / timedelta(days=1)
    return float((moment - _EPOCH.date()).days)


def report_days(release: ReleaseHistory) -> NDArray[np.float64]:
    return (release.reported_at - np.datetime64(0, "us")) / np.timedelta64(1, "D")


def anchor_day(release: ReleaseHistory) -> float:
    """NaN for a release with neither a date nor a report."""
    return day_of(release.anchor_date) if release.anchor_date else np.nan


def dated(history: ProjectHistory) -> list[ReleaseHistory]:
    return [release for release in history.releases if release.release_date]


def timeline_of(releases: Sequence[ReleaseHistory]) -> Timeline:
    """The releases must be in version order, and each have an anchor date."""
    families: dict[str | None, int] = {}
    return Timeline.of(
        released=[anchor_day(release) for release in releases],
        reports=[report_days(release) for release in releases],
        family=[families.setdefault(family(r.release), len(families)) for r in releases],
        is_preview=[is_preview(release.release) for release in releases],
    )


def past_of(history: ProjectHistory) -> tuple[Timeline, float]:
    return timeline_of(dated(history)), day_of(history.as_of)


def family(name: str) -> str | None:
    """What precedes the version number: `Engine 2.1` does not replace `API 2.0`."""
    match = _BEFORE_THE_NUMBER.match(name.lower())
    return match[1] if match else None


def is_preview(name: str) -> bool:
    return bool(_PREVIEW.search(name.lower()))
