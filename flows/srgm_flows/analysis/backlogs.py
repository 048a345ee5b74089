"""Each release's open defects, and when its best resolution model expects them to be gone."""

from typing import Any

import numpy as np
import pyarrow as pa

from srgm_core.resolution import ResolutionCurve
from srgm_flows.analysis.clock import first_day_from
from srgm_flows.analysis.fit_rows import finite
from srgm_flows.analysis.series import ProjectHistory, ReleaseHistory, Tables
from srgm_flows.analysis.stored import least_squares_parameters, rows_of
from srgm_flows.settings.analysis import AnalysisSettings
from srgm_flows.warehouse import catalog


def backlog_table(history: ProjectHistory, tables: Tables) -> pa.Table:
    best = _best_curves(tables)
    as_of = np.datetime64(history.as_of.replace(tzinfo=None), "us")
    rows = []
    for release in history.releases:
        if not release.is_fittable:
            continue
        open_defects = int(np.count_nonzero(~(release.resolved_at <= as_of)))  # NaT counts.
        row = {"project": history.project, "release": release.release, "open_defects": open_defects}
        if release.release in best:
            curve, r2 = best[release.release]
            row |= {"r2": r2} | _outlook(release, curve, open_defects, history.rules.analysis)
        rows.append({"clear_status": "unknown"} | row)
    return catalog.from_rows("backlogs", rows)


def _best_curves(tables: Tables) -> dict[str, tuple[ResolutionCurve, float | None]]:
    """By release: the curve with the lowest SSE, and its R²."""
    parameters = least_squares_parameters(tables, "resolution")
    columns = ("sse", "release", "model", "reduces_to", "r2")
    fits = rows_of(tables, "fits", *columns, process="resolution")
    best = {}
    for _, release, model, simpler, r2 in sorted(fit for fit in fits if fit[1:3] in parameters):
        if release not in best:
            curve = ResolutionCurve.from_parameters(simpler or model, parameters[release, model])
            best[release] = curve, r2
    return best


def _outlook(
    release: ReleaseHistory, curve: ResolutionCurve, open_defects: int, settings: AnalysisSettings
) -> dict[str, Any]:
    clearing = curve.clearing_time(settings.cleared_backlog)
    if clearing > release.now + settings.horizon_weeks:
        status = "not_in_sight"
    elif clearing > release.now:
        status = "levels_off" if curve.lasting_backlog > settings.cleared_backlog else "later"
    else:
        status = "stalled" if open_defects > settings.cleared_backlog else "cleared"
    day = None if status == "not_in_sight" else first_day_from(release, clearing)
    return {
        "model": curve.model,
        "expected_backlog": finite(float(curve.backlog(release.now))),
        "lasting_backlog": curve.lasting_backlog,
        "level_date": day,
        "median_fix_weeks": finite(curve.median_correction_time),
        "clear_date": day if status in ("later", "cleared") else None,
        "clear_status": status,
    }
