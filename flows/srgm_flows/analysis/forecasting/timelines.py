"""A project's history in the form that the pooled forecast takes."""

import re
from datetime import UTC, date, datetime, timedelta

import numpy as np
from numpy.typing import NDArray

from srgm_core.forecast import ProjectRecord, ReleaseRecord
from srgm_flows.domain.histories import ProjectHistory, ReleaseHistory

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_PREVIEW = re.compile(
    r"\d.*?(?<![a-z])(alpha|beta|rc|cr|ea|pre|preview|milestone|dev|snapshot|nightly|[abm](?=\.?\d))"
    r"(?![a-z])"
)
_NUMBERS = re.compile(r"\d{1,18}(?:\.\d{1,18})*")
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


def observed_day(history: ProjectHistory) -> float:
    return day_of(history.observed_from) if history.observed_from else -np.inf


def record_of(history: ProjectHistory) -> ProjectRecord:
    releases = [_release_record(release) for release in history.releases]
    return ProjectRecord(releases, observed_day(history), history.assigns_by_date)


def _release_record(release: ReleaseHistory) -> ReleaseRecord:
    days, name = report_days(release), release.release
    is_by_date = np.zeros(len(days), bool) if release.is_by_date is None else release.is_by_date
    return ReleaseRecord(
        released=day_of(release.release_date) if release.release_date else None,
        reports=days[~is_by_date],
        reports_by_date=days[is_by_date],
        version=version(name),
        family=family(name),
        is_preview=is_preview(name),
    )


def version(name: str) -> tuple[int, ...]:
    match = _NUMBERS.search(name)
    return tuple(map(int, match[0].split("."))) if match else ()


def family(name: str) -> str | None:
    """What precedes the version number: `Engine 2.1` does not replace `API 2.0`."""
    match = _BEFORE_THE_NUMBER.match(name.lower())
    return match[1] if match else None


def is_preview(name: str) -> bool:
    return bool(_PREVIEW.search(name.lower()))


def date_of(day: float) -> date:
    return _EPOCH.date() + timedelta(days=day // 1)
