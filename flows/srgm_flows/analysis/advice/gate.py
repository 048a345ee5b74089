"""Whether a release is within limits, for a CI job to act on."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from srgm_flows.domain.quality import why_open_serious_is_unknown
from srgm_flows.runtime.sql import Row

PASS, FAIL, CANNOT_TELL = "pass", "fail", "cannot_tell"
_KEYS_NAMED = 5


@dataclass(frozen=True)
class Limits:
    open_serious: int | None = None
    forecast: float | None = None
    quiet_chance: float | None = None


@dataclass(frozen=True)
class Finding:
    check: str
    verdict: str
    reason: str


def verdict_of(findings: Sequence[Finding]) -> str:
    """One limit that is surely broken settles it, whatever else is unknown."""
    verdicts = {finding.verdict for finding in findings}
    return next(verdict for verdict in (FAIL, CANNOT_TELL, PASS) if verdict in verdicts)


def check_release(
    project: Row, release: Row, unfixed: Sequence[Row], limits: Limits
) -> Iterator[Finding]:
    if project["is_stale"]:
        reason = f"The last refresh failed, so the data end on {project['as_of']:%Y-%m-%d}."
        yield Finding("data", CANNOT_TELL, reason)
    if limits.open_serious is not None:
        yield Finding("open_serious", *_serious(project, unfixed, limits.open_serious))
    if limits.forecast is not None:
        yield Finding("forecast", *_forecast(release, limits.forecast))
    if limits.quiet_chance is not None:
        yield Finding("quiet_chance", *_quiet(release, limits.quiet_chance))


def _serious(project: Row, unfixed: Sequence[Row], limit: int) -> tuple[str, str]:
    if len(unfixed) <= limit and (unknown := why_open_serious_is_unknown(project)):
        return CANNOT_TELL, unknown
    later = sum(bool(row["fix_version"]) for row in unfixed)
    keys = [row["issue_key"] for row in unfixed[:_KEYS_NAMED]] + ["..."] * (
        len(unfixed) > _KEYS_NAMED
    )
    return _within(len(unfixed) <= limit), (
        f"Serious defects open in its line: {len(unfixed) - later}"
        + (f", and fixed only in a later release: {later}" if later else "")
        + f". The limit is {limit}."
        + (f" They are {', '.join(keys)}" if keys else "")
    )


def _forecast(release: Row, limit: float) -> tuple[str, str]:
    if release["forecast_median"] is None:
        return CANNOT_TELL, "It has no forecast, since it has neither a date nor a defect."
    return _unless_unused(
        release,
        release["forecast_median"] <= limit,
        f"Defects expected in the next {release['forecast_weeks']} weeks: "
        f"{release['forecast_median']:.0f} (90% range {release['forecast_lo90']:.0f} to "
        f"{release['forecast_hi90']:.0f}). The limit is {limit:g}.",
    )


def _quiet(release: Row, least: float) -> tuple[str, str]:
    if release["p_defect_free"] is None:
        return CANNOT_TELL, "The chance of a quiet period cannot be forecast for this release."
    return _unless_unused(
        release,
        release["p_defect_free"] >= least,
        f"The chance of no report in the next {release['defect_free_weeks']:g} weeks is "
        f"{min(release['p_defect_free'], 0.999):.1%}. The least allowed is {100 * least:g}%.",
    )


def _unless_unused(release: Row, is_within: bool, reason: str) -> tuple[str, str]:
    """A release that nobody runs gets no reports, however bad it is."""
    if is_within and release["replaced_by"]:
        return CANNOT_TELL, f"{reason} But users have moved to {release['replaced_by']}."
    if is_within and (
        release["standing"] == "unmaintained" or release["no_safe_date_reason"] == "replaced"
    ):
        return CANNOT_TELL, f"{reason} But users have moved to a newer line."
    return _within(is_within), reason


def _within(is_within: bool) -> str:
    return PASS if is_within else FAIL
