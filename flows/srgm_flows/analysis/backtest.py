"""Replay a project's past: ask every method for a forecast, and compare it with what came."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, fields
from datetime import date, timedelta
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from srgm_core.forecast import Bands, Scores, score_forecasts
from srgm_flows.analysis.cases import ORIGIN_WEEKS, Case, case_at
from srgm_flows.analysis.learning import Learned, forecast_pooled
from srgm_flows.analysis.rivals import Answers, Rivals
from srgm_flows.analysis.series import ProjectHistory, Tables
from srgm_flows.analysis.timelines import anchor_day, dated, day_of, report_days
from srgm_flows.settings.forecast import HORIZONS, METHODS, Method
from srgm_flows.warehouse.catalog import from_rows

STANDARD_HORIZON = 26


@dataclass(frozen=True)
class Replay:
    """One project's backtest, as a piece of work that can be sent to another machine."""

    history: ProjectHistory
    learned: Learned
    horizons: Sequence[int]
    methods: Sequence[Method]


def replay(piece: Replay, threads: int) -> Tables:
    return backtest_project(piece.history, piece.learned, piece.horizons, piece.methods)


def backtest_project(
    history: ProjectHistory,
    learned: Learned,
    horizons: Sequence[int] = (STANDARD_HORIZON,),
    methods: Sequence[Method] = METHODS,
) -> Tables:
    """The project's rows of `backtests` and `backtest_scores`."""
    indices, cases = _cases(history, min(horizons))
    # All horizons are forecast, as in a run, since a longer one may widen to match a shorter.
    rivals = Rivals(history, cases, HORIZONS)
    rows = []
    for method in methods:
        is_pooled = method == "pooled"
        answers = _pooled(history, learned, indices, cases) if is_pooled else rivals.answers(method)
        rows += [
            _row(history.project, case, horizon, method, bands)
            for case, bands in zip(cases, answers, strict=True)
            for horizon in horizons
            if case.origin + 7 * horizon <= day_of(history.as_of)
        ]
    backtests = from_rows("backtests", rows)
    source = learned.starts[history.project].source
    summary = [
        {"project": history.project, "horizon_weeks": horizon, "method": method}
        | asdict(scores)
        | {"coefficients": source if method == "pooled" else None}
        | {"as_of": history.as_of.replace(tzinfo=None)}
        for horizon in horizons
        for method in methods
        if (scores := scores_of(backtests, horizon, method)).cases
    ]
    return {"backtests": backtests, "backtest_scores": from_rows("backtest_scores", summary)}


def scores_of(backtests: pa.Table, horizon: int, method: str) -> Scores:
    rows = backtests.filter((pc.field("method") == method) & (pc.field("horizon_weeks") == horizon))
    bands = Bands(*(rows[field.name].to_numpy() for field in fields(Bands)))
    return score_forecasts(bands, rows["actual"].to_numpy())


def _cases(history: ProjectHistory, horizon: int) -> tuple[list[int], list[Case]]:
    """Each with the index of its release among the dated ones."""
    cleaning, last_origin = history.rules.cleaning, day_of(history.as_of) - 7 * horizon
    indices, cases = [], []
    for index, release in enumerate(dated(history)):
        for week in ORIGIN_WEEKS:
            case = case_at(release, anchor_day(release) + 7 * week, cleaning)
            if case.origin <= last_origin and len(case.reports) >= cleaning.min_defects:
                indices.append(index)
                cases.append(case)
    return indices, cases


def _pooled(
    history: ProjectHistory, learned: Learned, indices: Sequence[int], cases: Sequence[Case]
) -> Answers:
    if not cases:
        return []
    origins = [case.origin for case in cases]
    bands = forecast_pooled(history, learned, dated(history), indices, origins).bands(HORIZONS)
    return [bands[row] for row in range(len(cases))]


def _row(
    project: str, case: Case, horizon: int, method: Method, bands: Bands | None
) -> dict[str, Any]:
    by_the_end = np.searchsorted(report_days(case.release), case.origin + 7 * horizon)
    return {
        "project": project,
        "release": case.release.release,
        "origin_week": round(case.age),
        "horizon_weeks": horizon,
        "method": method,
        "origin_date": date(1970, 1, 1) + timedelta(days=case.origin),
        "seen": len(case.reports),
        "actual": by_the_end - len(case.reports),
    } | (vars(bands[HORIZONS.index(horizon)]) if bands else {})
