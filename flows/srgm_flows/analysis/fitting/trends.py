"""Each parameter and measure in release order, with its spread and a test for a trend."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from srgm_core.trend import mann_kendall_test, sen_slope, spread
from srgm_flows.analysis.fitting.stored import rows_of
from srgm_flows.domain import catalog
from srgm_flows.domain.catalog import Tables
from srgm_flows.domain.histories import ProjectHistory, ReleaseHistory

_Reading = tuple[str, str, float | None]  # measure, release, value

_COLUMNS = {
    "release_measures": (
        "total",
        "residual",
        "intensity_per_week",
        "reliability",
        "wait_weeks",
        "residual_at_release",
        "intensity_at_release",
        "reliability_at_release",
    ),
    "backlogs": ("open_defects", "median_fix_weeks"),
    "growth_tests": ("laplace",),
}
# These move as a release ages, so they trend across releases even when all behave alike.
_AGE_DEPENDENT = frozenset(
    {
        "defects",
        "residual",
        "intensity_per_week",
        "reliability",
        "open_defects",
        "laplace",
    }
)


def release_trends(history: ProjectHistory, tables: Tables) -> Tables:
    settings = history.rules.analysis
    order = {release.release: place for place, release in enumerate(history.releases)}
    names = np.array(list(order), dtype=object)
    is_mature = np.array([_age(r) >= settings.mature_weeks for r in history.releases], dtype=bool)
    readings = defaultdict(list)
    for measure, release, value in _readings(history, tables):
        if value is not None:
            readings[measure].append((order[release], value))

    measures = sorted(readings)
    lengths = [len(readings[measure]) for measure in measures]
    pairs = np.array([pair for m in measures for pair in sorted(readings[m])]).reshape(-1, 2)
    places, values = pairs[:, 0].astype(int), pairs[:, 1]
    starts = np.cumsum([0, *lengths])
    is_first = np.isin(np.arange(len(values)), starts)
    previous = np.where(is_first, np.nan, np.roll(values, 1))
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        relative_change = (values - previous) / np.abs(previous)
    trends = {
        "project": [history.project] * len(values),
        "release": names[places],
        "measure": np.repeat(np.array(measures, dtype=object), lengths),
        "release_order": places + 1,
        "value": values,
        "previous_release": np.where(is_first, np.array(None), names[np.roll(places, 1)]),
        "change": values - previous,
        "relative_change": np.where(np.isinf(relative_change), np.nan, relative_change),
        "is_mature": is_mature[places],
    }
    tests = [
        _test(history, measure, values[start:end][is_mature[places[start:end]]])
        for measure, start, end in zip(measures, starts, starts[1:], strict=False)
    ]
    return {
        "trends": catalog.from_columns("trends", trends),
        "trend_tests": catalog.from_rows("trend_tests", tests),
    }


def _test(history: ProjectHistory, measure: str, values: np.ndarray) -> dict[str, Any]:
    test = mann_kendall_test(values, history.rules.analysis.significance)
    is_age_dependent = measure in _AGE_DEPENDENT or measure.endswith(".residual")
    return vars(spread(values)) | {
        "project": history.project,
        "measure": measure,
        "releases": len(values),
        "tau": test.tau,
        "slope": sen_slope(values),
        "p_value": test.p_value,
        "verdict": "age_dependent" if is_age_dependent else test.verdict,
    }


def _age(release: ReleaseHistory) -> float:
    """Weeks since release day, or without one since its reports started."""
    return release.now + release.series.first_week


def _readings(history: ProjectHistory, tables: Tables) -> Iterator[_Reading]:
    yield from _counts(history)
    for table, columns in _COLUMNS.items():
        for release, *values in rows_of(tables, table, "release", *columns):
            yield from ((c, release, value) for c, value in zip(columns, values, strict=True))
    yield from _parameters(tables)
    columns = ("release", "model", "quantity", "median", "is_prior_driven")
    for release, model, quantity, median, is_prior_driven in rows_of(
        tables, "posteriors", *columns
    ):
        if not is_prior_driven:  # Such a median would follow the release's age.
            yield f"posterior.{model}.{quantity}", release, median


def _counts(history: ProjectHistory) -> Iterator[_Reading]:
    """A release counts from its date on, or from its first defect, unless older than the data."""
    weeks = history.rules.analysis.mature_weeks
    for release in (r for r in history.releases if r.series.first_week <= 0):
        if len(release.reported_at) or (release.release_date and _age(release) >= 0):
            yield "defects", release.release, len(release.reported_at)
        if release.release_date and _age(release) >= weeks:
            end = np.datetime64(release.release_date) + np.timedelta64(weeks, "W")
            yield "early_defects", release.release, int(np.count_nonzero(release.reported_at < end))


def _parameters(tables: Tables) -> Iterator[_Reading]:
    """A reduced fit is left out, since its parameters are another model's."""
    keys = ("release", "process", "model")
    interior = set(rows_of(tables, "fits", *keys, method="lse", status="ok"))
    stored = rows_of(tables, "parameters", *keys, "name", "value", method="lse")
    for release, process, model, name, value in stored:
        # A resolution model's other parameters repeat those of its detection model.
        is_own = process == "detection" or name.startswith(("correction_", "resolved_"))
        # A `log_k` only stands in for a k too small to store.
        if is_own and "log_" not in name and (release, process, model) in interior:
            yield f"{model}.{name}", release, value
