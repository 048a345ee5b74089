"""Fit the detection-correction models to each release's resolved defects."""

from collections.abc import Sequence

from srgm_core.resolution import RESOLUTION_MODELS, fit_resolution_batch
from srgm_flows.analysis.fitting.fit_rows import FitRows
from srgm_flows.domain.catalog import Tables
from srgm_flows.domain.histories import ReleaseSeries
from srgm_flows.settings.project import Rules


def fit_resolution(series: Sequence[ReleaseSeries], rules: Rules, threads: int) -> Tables:
    chosen = rules.analysis.resolution_models
    models = RESOLUTION_MODELS if chosen is None else chosen
    if not (series and models):
        return {}
    detected, resolved = [s.detected for s in series], [s.resolved for s in series]
    rows = FitRows("resolution")
    fitted = fit_resolution_batch(detected, resolved, models, threads)
    for release, fits in zip(series, fitted, strict=True):
        for fit in fits:
            rows.add(release, fit)
    return rows.tables()
