"""What a release's page shows."""

import json
import math
from collections.abc import Iterator, Sequence
from datetime import datetime, time, timedelta
from typing import Any

from srgm_core.forecast import PooledForecast
from srgm_flows.report import release_curves, words
from srgm_flows.report.formats import day
from srgm_flows.report.rendering import RawJson
from srgm_flows.report.rows import ReleaseRows
from srgm_flows.report.styles import model_order, resolution_style, styles
from srgm_flows.runtime.sql import Row

# The page has a banner or a sentence for each of these.
_SAID_ELSEWHERE = (
    "simulated data",
    "stale data",
    "most bugs name no release",
    "see the data warnings",
    "bugs assigned by date",
)


def release_view(rows: ReleaseRows, settings: Row, knows_resolutions: bool) -> dict[str, Any]:
    release, outlook = rows.facts, rows.one["outlooks"]
    fits = [row for row in rows.many["models"] if row["process"] == "detection"]
    fits.sort(key=lambda fit: model_order(fit["model"]))
    has_charts = release["anchor_date"] and release["as_of"]
    return {
        "release": release,
        "until": outlook and day(release["as_of"] + timedelta(weeks=outlook["horizon_weeks"])),
        "explanation": outlook and outlook["explanation"],
        "is_assigned_by_date": outlook and outlook["is_assigned_by_date"],
        "comparison": rows.one["comparisons"],
        "upgrade": rows.one["upgrades"],
        "caveats": list(_caveats(release, outlook)),
        "fits": fits,
        "measures": rows.one["release_measures"],
        "growth": rows.one["growth_tests"],
        "backlog": rows.one["backlogs"],
        "availability": rows.one["availability"],
        "method_forecasts": rows.many["method_forecasts"],
        "hindsight": [
            case
            for case in rows.many["hindsight"]
            if case["horizon_weeks"] == release["forecast_weeks"]
        ],
        "data": _chart_data(rows, fits, settings, knows_resolutions) if has_charts else {},
    }


def _caveats(release: Row, outlook: Row | None) -> Iterator[str]:
    for caveat in (release["caveats"] or "").split("; "):
        if caveat and caveat not in _SAID_ELSEWHERE:
            yield words.CAVEATS.get(caveat, f"{caveat[0].upper()}{caveat[1:]}.")
    if outlook and outlook["extrapolation"] in words.CAVEATS:
        yield words.CAVEATS[outlook["extrapolation"]]


def _chart_data(
    rows: ReleaseRows, fits: Sequence[Row], settings: Row, knows_resolutions: bool
) -> dict[str, Any]:
    release, weeks = rows.facts, rows.one["weeks"]
    now = (release["as_of"] - datetime.combine(release["anchor_date"], time())) / timedelta(weeks=1)
    data = {
        "anchor": release["anchor_date"].isoformat(),
        "today": release["as_of"].date().isoformat(),
        "now": round(now, 4),
        "isDated": release["release_date"] is not None,
        "seen": release["defects"],
        "firstWeek": weeks["start_week"] if weeks else min(0, math.floor(now)),
        "earlier": weeks["earlier"] if weeks else {"detected": 0, "resolved": 0},
        "detected": weeks["detected"] if weeks else [],
        "resolved": weeks["resolved"] if weeks and knows_resolutions else [],
    }
    if compared := rows.one["comparisons"]:
        data["comparison"] = {
            "name": release["release"],
            "fromDay": compared["from_day"],
            "toDay": compared["to_day"],
            "curves": json.loads(compared["curves"]),
        }
    if path := rows.one["paths"]:
        data["path"] = RawJson(path["forecast_path"])
        data["horizonWeeks"] = release["forecast_weeks"]
        data["lastStartWeeks"] = PooledForecast.LAST_START_WEEKS
    if weeks and fits:
        clock = release_curves.WeekAxis(release["first_week"], release["last_week"] + 1, now)
        data |= _fitted_data(rows, fits, clock, weeks["detected"], settings["analysis"])
        backlog = rows.one["backlogs"]
        if (
            knows_resolutions
            and backlog
            and backlog["model"]
            and backlog["clear_status"] != "unknown"
        ):
            data["backlog"] = release_curves.expected_backlog(
                backlog["model"], rows.many["models"], clock, len(weeks["resolved"])
            )
            data["styles"] |= {backlog["model"]: resolution_style(backlog["model"])}
    return data


def _fitted_data(
    rows: ReleaseRows,
    fits: Sequence[Row],
    clock: release_curves.WeekAxis,
    detected: Sequence[int],
    analysis: Row,
) -> dict[str, Any]:
    curves = release_curves.stored_curves(fits)
    chosen, measures = rows.facts["chosen_model"], rows.one["release_measures"]
    steps = sorted(rows.many["steps"], key=lambda row: model_order(row["model"]))
    # The measures are drawn from Ullah's choice or, without one, from the best-fitting curve.
    measured = chosen or (measures and measures["best_fit_model"])
    by_holder = {curve.model: curve for curve in curves.values()} | curves
    course = (
        release_curves.chosen_curve(by_holder[measured], clock, measures)
        if measured in by_holder and measures
        else None
    )
    return {
        "styles": styles([*(fit["model"] for fit in fits), *by_holder]),
        "measuredModel": measured,
        "measured": course,
        "chosenModel": chosen,
        "windowEnd": clock.end_week,
        "curves": release_curves.all_curves(curves, clock),
        "laplace": release_curves.laplace(detected, clock, analysis["significance"]),
        "firstStep": clock.first_week,
        "stepTitle": "Last week fitted",
        "selection": RawJson(f"[{','.join(row['steps'] for row in steps)}]"),
    }
