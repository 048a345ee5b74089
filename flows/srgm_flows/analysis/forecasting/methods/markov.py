"""A decaying rate that a hidden state switches between quiet and busy."""

from srgm_core.forecast import fit_switching
from srgm_flows.analysis.forecasting.bands import WEEKS_AHEAD, from_predictives
from srgm_flows.analysis.forecasting.inputs import ForecastInputs, Forecasts


def forecast(inputs: ForecastInputs) -> Forecasts:
    return from_predictives(
        inputs.cases, lambda case: fit_switching(case.counts).predictive(WEEKS_AHEAD, case.start)
    )
