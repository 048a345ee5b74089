"""What `srgm backtest` prints."""

import json
import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from srgm_flows.analysis.forecasting.backtest import scores_of
from srgm_flows.cli.terminal import say, show_table
from srgm_flows.domain.catalog import Tables
from srgm_flows.report import advice_scores
from srgm_flows.runtime.sql import Row

_COLUMNS = {
    "log error": ("log_error", ".3f"),
    "bias": ("bias", "+.2f"),
    "MAE": ("mean_absolute_error", ".1f"),
    "interval score": ("interval_score", ".1f"),
    "50% cover": ("coverage50", ".1%"),
    "90% cover": ("coverage90", ".1%"),
    "10x too high": ("far_too_high", ".1%"),
}
_MOST_PROJECTS_SHOWN = 12
_FEW_CASES = 30


def show_scores(
    tables: Tables,
    projects: Sequence[str],
    horizons: Sequence[int],
    methods: Sequence[str],
    advice: Sequence[Row],
) -> None:
    by_project = defaultdict(list)
    for row in tables["backtest_scores"].to_pylist():
        by_project[row["project"], row["horizon_weeks"]].append(row)
    for horizon in horizons:
        scored = [name for name in projects if (name, horizon) in by_project]
        if 0 < len(scored) <= _MOST_PROJECTS_SHOWN:
            for project in scored:
                _show(project, horizon, by_project[project, horizon])
        overall = [_scores(tables["backtests"], horizon, method) for method in methods]
        if len(scored) > 1:
            _show(f"All {len(scored)} projects", horizon, overall)
        if overall[0]["current"]["cases"]:
            current = [{"method": row["method"]} | row["current"] for row in overall]
            _show("Current releases, which no higher version had followed", horizon, current)
        if unscored := [name for name in projects if name not in scored]:
            say(
                f"Nothing to score at {horizon} weeks in {_listed(unscored)}: a case needs a dated "
                f"release with enough defects (min_defects), and {horizon} more weeks of history.\n"
            )
    if by_project:
        _show_sources(tables["backtest_scores"].to_pylist())
        say("Lower errors and scores are better. Each is over the cases that its method answered.")
        say("A bias above 0 means that forecasts ran high: +0.1 is by about a tenth.")
        say("Every case is in the table backtests, and each project's scores in backtest_scores.")
    if advice:
        say()
        show_table(
            advice_scores.HEADERS, map(advice_scores.cells, advice), advice_scores.HEADERS[1:]
        )
        say("\n".join(["", *advice_scores.LEGEND]))


def show_json(
    tables: Tables,
    projects: Sequence[str],
    horizons: Sequence[int],
    methods: Sequence[str],
    advice: Sequence[Row],
) -> None:
    def rows(cases: pa.Table) -> list[dict[str, Any]]:
        return [_scores(cases, horizon, method) for horizon in horizons for method in methods]

    cases = tables["backtests"]
    by_project = [
        {"project": project} | row
        for project in projects
        for row in rows(cases.filter(pc.field("project") == project))
    ]
    document = {"overall": rows(cases), "projects": by_project, "advice": advice}
    print(json.dumps(document, indent=2, allow_nan=False))


def _scores(cases: pa.Table, horizon: int, method: str) -> dict[str, Any]:
    def figures(rows: pa.Table) -> dict[str, Any]:
        scores = asdict(scores_of(rows, horizon, method))
        return {name: None if math.isnan(value) else value for name, value in scores.items()}

    current = figures(cases.filter(pc.field("is_current")))
    return {"horizon_weeks": horizon, "method": method} | figures(cases) | {"current": current}


def _show(title: str, horizon: int, scores: Sequence[Mapping[str, Any]]) -> None:
    cases = scores[0]["cases"]
    caution = " (too few to rank the methods by)" if cases < _FEW_CASES else ""
    say(f"{title}: {cases} {'case' if cases == 1 else 'cases'}, {horizon} weeks ahead{caution}")
    rows = [
        [row["method"], f"{row['answered'] / cases:.0%}"]
        + [_figure(row[column], form) for column, form in _COLUMNS.values()]
        for row in scores
    ]
    show_table(["method", "answered", *_COLUMNS], rows, right=["answered", *_COLUMNS])
    say()


def _show_sources(scores: Sequence[Mapping[str, Any]]) -> None:
    projects: dict[str, dict[str, None]] = defaultdict(dict)
    for row in scores:
        if row["coefficients"]:
            projects[row["coefficients"]][row["project"]] = None
    for source, names in projects.items():
        say(f"For {_listed(list(names))}, pooled started from the coefficients of {source}.")


def _figure(value: float | None, form: str) -> str:
    if value is None or math.isnan(value):
        return "-"
    return format(value, form if value < 1e5 else ".1e")


def _listed(names: Sequence[str]) -> str:
    more = len(names) - _MOST_PROJECTS_SHOWN
    return ", ".join(names[:_MOST_PROJECTS_SHOWN]) + (f" and {more} more" if more > 0 else "")
