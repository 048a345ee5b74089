"""The forecasts of a project's releases from its as-of time, and their headline answers."""

from collections.abc import Iterator, Sequence
from datetime import timedelta
from typing import Any

import numpy as np
import pyarrow as pa

from srgm_core.forecast import Bands, PooledForecast
from srgm_flows.analysis.forecasting.cases import ORIGIN_WEEKS, ForecastCase, case_at
from srgm_flows.analysis.forecasting.inputs import ForecastInputs
from srgm_flows.analysis.forecasting.learning import Learned, forecast_pooled
from srgm_flows.analysis.forecasting.mature_releases import Regression
from srgm_flows.analysis.forecasting.registry import chosen_methods, forecast_by
from srgm_flows.analysis.forecasting.timelines import dated, day_of, family
from srgm_flows.domain.catalog import Tables, from_columns, from_rows
from srgm_flows.domain.histories import ProjectHistory
from srgm_flows.settings.forecast import HORIZONS

_Z90 = 1.6448536269514722


def forecast_releases(history: ProjectHistory, tables: Tables, learned: Learned) -> Tables:
    now, cleaning = day_of(history.as_of), history.rules.cleaning
    anchored = [release for release in history.releases if release.anchor_date]
    cases = {release.release: case_at(release, now, cleaning) for release in anchored}
    parts = [_other_methods_tables(history, learned, list(cases.values()))]
    # A dated release sees only dated ones, as in the backtest. An undated one needs all it can get.
    for among, is_dated in ((dated(history), True), (anchored, False)):
        if indices := [i for i, r in enumerate(among) if bool(r.release_date) == is_dated]:
            forecast = forecast_pooled(history, learned, among, indices, now)
            parts.append(
                _pooled_tables(history, [cases[among[i].release] for i in indices], forecast)
            )
    return {
        name: pa.concat_tables([from_rows(name, []), *(p[name] for p in parts if name in p)])
        for name in ("forecasts", "forecast_paths", "outlooks", "covariate_effects")
    }


def _pooled_tables(
    history: ProjectHistory, cases: Sequence[ForecastCase], forecast: PooledForecast
) -> Tables:
    weeks = forecast.weeks_ahead.astype(int)
    near = weeks[weeks <= max(HORIZONS)]
    bands = forecast.bands(near)

    def rows(name: str, each: int, columns: dict[str, Any]) -> pa.Table:
        shape = (len(cases), each)
        keys = {"project": history.project, "release": [[case.release.release] for case in cases]}
        flat = {k: np.broadcast_to(v, shape).ravel() for k, v in (keys | columns).items()}
        return from_columns(name, flat)

    beyond = ((0, 0), (0, len(weeks) - len(near)))
    padded = {
        k: np.pad(values, beyond, constant_values=np.nan) for k, values in vars(bands).items()
    }
    path = {"weeks_ahead": weeks, "expected": forecast.expected, "shape": forecast.shape} | padded
    at_horizons = vars(bands[:, np.searchsorted(near, HORIZONS)])
    headline = bands[:, np.searchsorted(near, history.rules.forecast.horizon_weeks)]
    return {
        "forecasts": rows(
            "forecasts",
            len(HORIZONS),
            {"horizon_weeks": HORIZONS, "method": "pooled"} | at_horizons,
        ),
        "forecast_paths": rows("forecast_paths", len(weeks), path),
        "outlooks": from_rows("outlooks", list(_outlooks(history, cases, forecast, headline))),
    }


def _outlooks(
    history: ProjectHistory,
    cases: Sequence[ForecastCase],
    forecast: PooledForecast,
    headline: Bands,
) -> Iterator[dict[str, Any]]:
    settings, today = history.rules.forecast, history.as_of.date()
    chances = forecast.chance_defect_free(settings.defect_free_weeks)[:, 0]
    waits = forecast.days_until_safe(settings.defect_free_weeks, settings.tolerance)
    unshipped = _unshipped_and_undated(history)
    for row, case in enumerate(cases):
        safe_date, safe_status = None, None
        if case.release.release not in unshipped:
            # Nobody can adopt a release before it ships, however quiet it is until then.
            days = max(waits[row], ((case.release.release_date or today) - today).days)
            safe_status = "not_in_sight"
            if days <= forecast.LAST_START_WEEKS * 7:
                safe_date, safe_status = today + timedelta(days=days), "later" if days else "now"
        yield vars(headline[row]) | {
            "project": history.project,
            "release": case.release.release,
            "horizon_weeks": settings.horizon_weeks,
            "defect_free_weeks": settings.defect_free_weeks,
            "p_defect_free": chances[row],
            "tolerance": settings.tolerance,
            "safe_date": safe_date,
            "safe_status": safe_status,
            "newer_releases": forecast.newer_releases[row],
            "extrapolation": _extrapolation(case, history.rules.cleaning.min_defects),
        }


def _unshipped_and_undated(history: ProjectHistory) -> set[str]:
    """Branches and planned versions: in a project that dates releases, those above all shipped."""
    superseded, unshipped = set(), set()
    for release in reversed(history.releases):
        if release.release_date is None:
            if family(release.release) not in superseded:
                unshipped.add(release.release)
        elif release.release_date <= history.as_of.date():
            superseded.add(family(release.release))
    return unshipped if superseded else set()


def _extrapolation(case: ForecastCase, min_defects: int) -> str | None:
    reasons = {
        "undated": case.release.release_date is None,
        "upcoming": case.age < 0,
        "few_defects": len(case.reports) < min_defects,
        "just_released": case.age < min(ORIGIN_WEEKS),
        "old": case.age >= max(ORIGIN_WEEKS) + 1,
    }
    return next((reason for reason, holds in reasons.items() if holds), None)


def _other_methods_tables(
    history: ProjectHistory, learned: Learned, cases: Sequence[ForecastCase]
) -> Tables:
    """Only for releases whose fitting window is still open: the rest have long gone quiet."""
    active = [c for c in cases if c.is_fittable and c.start < len(c.counts) + 1]
    inputs = ForecastInputs(history, learned, active)
    forecasts = [
        {"project": history.project, "release": case.release.release}
        | {"horizon_weeks": horizon, "method": method}
        | vars(bands[column])
        for method in dict.fromkeys(chosen_methods(history.rules.forecast))
        if method != "pooled"
        for case, bands in zip(active, forecast_by(method, inputs), strict=True)
        if bands
        for column, horizon in enumerate(HORIZONS)
    ]
    regression = inputs.mature_releases.regression(day_of(history.as_of))
    effects = list(_effects(history.project, regression)) if regression else []
    return {
        "forecasts": from_rows("forecasts", forecasts),
        "covariate_effects": from_rows("covariate_effects", effects),
    }


def _effects(project: str, regression: Regression) -> Iterator[dict[str, Any]]:
    model = regression.model
    for parameter, effects, sds in zip("ab", model.effects, model.effect_sds, strict=True):
        for column, name in enumerate(regression.names):
            yield {
                "project": project,
                "covariate": name,
                "parameter": parameter,
                "scale": "log" if model.is_logged[column] else "linear",
                "effect": effects[column],
                "lo90": effects[column] - _Z90 * sds[column],
                "hi90": effects[column] + _Z90 * sds[column],
                "releases": regression.releases,
            }
