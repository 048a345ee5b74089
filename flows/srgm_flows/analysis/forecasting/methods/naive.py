"""The baseline: the rate of the last quarter goes on."""

import numpy as np

from srgm_flows.analysis.forecasting.bands import (
    WEEKS_AHEAD,
    from_points,
)
from srgm_flows.analysis.forecasting.inputs import ForecastInputs, Forecasts
from srgm_flows.analysis.forecasting.timelines import observed_day

_WEEKS = 13


def forecast(inputs: ForecastInputs) -> Forecasts:
    recent = [(case.reports >= case.origin - 7 * _WEEKS).sum() for case in inputs.cases]
    observed = [(case.origin - observed_day(inputs.history)) / 7 for case in inputs.cases]
    return from_points(np.outer(recent, WEEKS_AHEAD) / np.clip(observed, 1, _WEEKS)[:, None])
