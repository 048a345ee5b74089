"""Replay the advice: the forecasts of lines, their settling dates, and the recommendation."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

import numpy as np

from srgm_flows.analysis.advice.line_forecasts import forecast_lines, only_serious
from srgm_flows.analysis.advice.maintenance import HALF_YEAR, QUARTER, YEAR
from srgm_flows.analysis.advice.recommendation import main_lines, recommend
from srgm_flows.analysis.advice.settling import (
    SETTLING_DAYS,
    Settling,
    settled_after,
    settling,
    why_it_cannot_settle,
)
from srgm_flows.analysis.forecasting.cases import ORIGIN_WEEKS
from srgm_flows.analysis.forecasting.learning import Learned
from srgm_flows.analysis.forecasting.timelines import date_of, day_of, observed_day
from srgm_flows.domain.catalog import Tables, project_tables
from srgm_flows.domain.histories import ProjectHistory
from srgm_flows.domain.lines import LineHistory

Rows = Iterator[dict[str, Any]]

_SETTLING_ORIGIN_WEEKS = (4, 13, 26)


def backtest_advice(history: ProjectHistory, learned: Learned, horizons: Sequence[int]) -> Tables:
    tables = {
        "line_backtests": _forecast_rows(history, learned, horizons),
        "settling_backtests": _settling_rows(history, learned),
        "advice_backtests": _recommendation_rows(history, learned),
    }
    return project_tables(history.project, tables)


def _forecast_rows(history: ProjectHistory, learned: Learned, horizons: Sequence[int]) -> Rows:
    end, fewest = day_of(history.as_of), history.rules.cleaning.min_defects
    cases = [
        (line, origin)
        for line in history.lines
        for origin in (line.start + 7 * week for week in ORIGIN_WEEKS)
        if origin + 7 * min(horizons) <= end and line.count(observed_day(history), origin) >= fewest
    ]
    if not cases:
        return
    forecast = forecast_lines(history, learned, cases)
    for serious, path in ((False, forecast), (True, only_serious(history, cases, forecast))):
        if path is None:
            continue
        bands = path.bands(horizons)
        yield from (
            {"line": line.name, "origin_week": round((origin - line.start) / 7)}
            | {"horizon_weeks": weeks, "is_serious": serious}
            | {name: getattr(bands, name)[row, column] for name in ("median", "lo90", "hi90")}
            | {"naive": line.count(origin - QUARTER, origin, serious) * 7 * weeks / QUARTER}
            | {"actual": line.count(origin, origin + 7 * weeks, serious)}
            for row, (line, origin) in enumerate(cases)
            for column, weeks in enumerate(horizons)
            if origin + 7 * weeks <= end
        )


def _settling_rows(history: ProjectHistory, learned: Learned) -> Rows:
    end, share = day_of(history.as_of), history.rules.forecast.settled_share
    scored = [
        line
        for line in history.lines
        if line.start + SETTLING_DAYS <= end
        and not why_it_cannot_settle(history, line, end)
        and line.count(line.start, line.start + SETTLING_DAYS) >= history.rules.cleaning.min_defects
    ]
    cases = [(line, line.start + 7 * week) for line in scored for week in _SETTLING_ORIGIN_WEEKS]
    for (line, origin), predicted in zip(cases, _settlings(history, learned, cases), strict=True):
        earlier = [
            settled_after(other, share)
            for other in scored
            if other.family == line.family and other.start + SETTLING_DAYS <= origin
        ]
        yield {
            "line": line.name,
            "origin_week": round((origin - line.start) / 7),
            "earlier_median": np.median(earlier) / 7 if earlier else None,
            "actual": settled_after(line, share) / 7,
            "defects": line.count(line.start, line.start + SETTLING_DAYS),
        } | ({name: day / 7 for name, day in vars(predicted).items()} if predicted else {})


def _settlings(
    history: ProjectHistory, learned: Learned, cases: Sequence[tuple[LineHistory, float]]
) -> list[Settling | None]:
    if not cases:
        return []
    forecast, share = forecast_lines(history, learned, cases), history.rules.forecast.settled_share
    return [settling(line, day, share, forecast, row) for row, (line, day) in enumerate(cases)]


def _recommendation_rows(history: ProjectHistory, learned: Learned) -> Rows:
    first = max(observed_day(history), min((line.start for line in history.lines), default=np.inf))
    end = day_of(history.as_of) - YEAR
    if first >= end:
        return
    years = range(date_of(first).year, date_of(end).year + 1)
    quarters = (day_of(date(year, month, 1)) for year in years for month in (1, 4, 7, 10))
    origins = [day for day in quarters if first < day <= end]
    cases = [
        (line, day)
        for day in origins
        for line in main_lines(history.lines, day)
        if day - line.start < SETTLING_DAYS and not why_it_cannot_settle(history, line, day)
    ]
    predicted = list(zip(cases, _settlings(history, learned, cases), strict=True))
    for origin in origins:
        settlings = {line.name: found for (line, day), found in predicted if day == origin}
        advice, newest = (
            recommend(history.lines, origin, settlings),
            main_lines(history.lines, origin)[-1],
        )
        naive = _outcome(newest, name := newest.shipped(origin)[-1][0], origin)
        yield (
            {"origin_date": date_of(origin), "recommended": advice.release, "newest": name}
            | {f"newest_{key}": naive[key] for key in ("got_patch", "defects_after")}
            | (_outcome(advice.line, advice.release, origin) if advice.line else {})
        )


def _outcome(line: LineHistory, release: str | None, origin: float) -> dict[str, Any]:
    names, days = zip(*line.shipped(), strict=True)
    higher = days[names.index(release) + 1 :]
    return {
        "was_replaced": any(day <= origin for day in higher),
        "got_patch": any(origin < day <= origin + YEAR for day in higher),
        "defects_after": line.count(origin, origin + HALF_YEAR),
    }
