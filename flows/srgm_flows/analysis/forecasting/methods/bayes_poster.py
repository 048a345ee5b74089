"""The change of rate in the form of Ó Ríordáin's poster."""

from srgm_flows.analysis.forecasting.bands import from_posteriors
from srgm_flows.analysis.forecasting.inputs import ForecastInputs, Forecasts


def forecast(inputs: ForecastInputs) -> Forecasts:
    return from_posteriors(inputs, "rate_change_poster")
