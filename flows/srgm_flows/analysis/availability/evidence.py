"""What a release's data says about the inputs of the availability model."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime

import numpy as np
from numpy.typing import NDArray

from srgm_flows.domain.catalog import Tables
from srgm_flows.domain.histories import ProjectHistory, ReleaseHistory

# The columns read of each table.
SOURCE_TABLES = {
    "forecast_paths": ["release", "weeks_ahead", "expected"],
    "release_measures": ["release", "chosen_model", "residual", "intensity_per_week"],
}
_WEEK = 168.0
_HOUR = np.timedelta64(1, "h")
_FEWEST_FIXES = 5  # which gives the mean to within about 45%
_MOST_UNDATED = 0.1  # of the fixes; their dates are seldom missing at random
_STALE_FACTOR = 2  # an exponential fix time leaves open bugs younger than its mean, not older
_RESOLVED_ONLY = "Only resolved issues are counted: open bugs are missed, and fixes look fast."


@dataclass(frozen=True)
class Measurement:
    """A value, in hours if it is a time, and how it was found; or None, and why not."""

    value: float | None
    basis: str


@dataclass(frozen=True)
class Unreported:
    """The bugs that a release has still to bring, and the mean wait for one's report."""

    bugs: Measurement
    detect_time: Measurement


@dataclass(frozen=True)
class ReleaseEvidence:
    project: str
    release: ReleaseHistory
    as_of: datetime
    unreported: Unreported
    open_bugs: Measurement
    fix_time: Measurement  # from report to resolution, failed attempts included
    fixed_at: NDArray[np.datetime64]  # ascending; an undated fix stands at the as-of time
    caveats: tuple[str, ...]


_NO_ESTIMATE = Measurement(
    None, "the release has neither a chosen growth model nor a forecast of its whole life"
)


def gather_evidence(history: ProjectHistory, tables: Tables) -> list[ReleaseEvidence]:
    """The evidence of each of a project's releases, in their order."""
    # A forecast that ends with the next release says nothing of the bugs that are left.
    by_date = history.counted_by_date()
    forecasts = {
        name: found for name, found in _from_forecasts(tables).items() if name not in by_date
    }
    estimates = forecasts | _from_chosen_models(tables, forecasts)
    unknown = Unreported(_NO_ESTIMATE, _NO_ESTIMATE)
    return [_evidence(history, r, estimates.get(r.release, unknown)) for r in history.releases]


def _rows(tables: Tables, name: str) -> list[dict]:
    return tables[name].select(SOURCE_TABLES[name]).to_pylist() if name in tables else []


def _from_chosen_models(tables: Tables, forecasts: dict[str, Unreported]) -> dict[str, Unreported]:
    """The detection time is the one at which the residual gives the model's present intensity."""
    estimates = {}
    for row in _rows(tables, "release_measures"):
        residual, intensity = row["residual"], row["intensity_per_week"]
        if residual is None:
            continue
        wait = Measurement(None, "the chosen model expects no more reports")
        if residual > 0 and intensity:
            wait = Measurement(residual / intensity * _WEEK, "that residual over the intensity")
        basis = f"residual of the chosen model, {row['chosen_model']}"
        if forecast := forecasts.get(row["release"]):
            basis += f" (the pooled forecast gives {forecast.bugs.value:,})"
        estimates[row["release"]] = Unreported(Measurement(round(residual), basis), wait)
    return estimates


def _from_forecasts(tables: Tables) -> dict[str, Unreported]:
    paths = defaultdict(list)
    for row in _rows(tables, "forecast_paths"):
        paths[row["release"]].append((row["weeks_ahead"], row["expected"]))
    estimates = {}
    for release, path in paths.items():
        weeks, expected = np.array(sorted(path), float).T
        total = float(expected[-1])
        if not np.isfinite(total):
            continue
        wait = Measurement(None, "the forecast expects no more reports")
        if total > 0:
            mean_weeks = float(np.trapezoid(1 - expected / total, weeks))
            wait = Measurement(mean_weeks * _WEEK, "mean wait for a report in the pooled forecast")
        basis = f"mean of the pooled forecast for the next {weeks[-1]:.0f} weeks"
        estimates[release] = Unreported(Measurement(round(total), basis), wait)
    return estimates


def _evidence(
    history: ProjectHistory, release: ReleaseHistory, unreported: Unreported
) -> ReleaseEvidence:
    as_of = np.datetime64(history.as_of.replace(tzinfo=None), "us")
    is_dated, undated = ~np.isnat(release.resolved_at), release.resolved_undated
    fixed_at = release.resolved_at[is_dated]
    fix_hours = np.maximum((fixed_at - release.reported_at[is_dated]) / _HOUR, 0)
    # Which of the bugs with no date are resolved is not recorded: the oldest are the likeliest.
    open_hours = (as_of - release.reported_at[~is_dated][undated:]) / _HOUR
    fix_time = _fix_time(fix_hours, open_hours, undated)
    caveats = []
    if history.rules.cleaning.resolved_only or history.rules.cleaning.preset == "ullah":
        caveats.append(_RESOLVED_ONLY)
    median_age = np.median(open_hours) if open_hours.size else 0
    if fix_time.value and median_age > _STALE_FACTOR * fix_time.value:
        caveats.append(
            f"The open bugs have waited a median of {median_age / 24:,.0f} days, far longer than "
            "a fix usually takes here, so the outlook is likely too hopeful."
        )
    return ReleaseEvidence(
        history.project,
        release,
        history.as_of,
        unreported,
        Measurement(release.open_defects, "reported and not resolved"),
        fix_time,
        np.concatenate([np.sort(fixed_at), np.full(undated, as_of)]),
        tuple(caveats),
    )


def _fix_time(
    fix_hours: NDArray[np.float64], open_hours: NDArray[np.float64], undated: int
) -> Measurement:
    """The exponential mean under censoring: the hours that all bugs were open, per fix."""
    fixes = len(fix_hours)
    if undated > _MOST_UNDATED * (fixes + undated):
        return Measurement(None, f"{undated} of the {fixes + undated} fixes have no date")
    if fixes < _FEWEST_FIXES:
        return Measurement(None, f"measuring takes {_FEWEST_FIXES} fixes; the release has {fixes}")
    if not fix_hours.any():
        return Measurement(None, "every fix is dated at its report")
    basis = f"time open of {fixes} fixed and {len(open_hours)} open bugs, per attempt"
    return Measurement(float((fix_hours.sum() + open_hours.sum()) / fixes), basis)
