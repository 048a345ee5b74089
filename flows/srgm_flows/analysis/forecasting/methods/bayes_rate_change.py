"""The Bayesian Goel-Okumoto posterior, with a rate that changes on release day."""

from srgm_flows.analysis.forecasting.bands import from_posteriors
from srgm_flows.analysis.forecasting.inputs import ForecastInputs, Forecasts


def forecast(inputs: ForecastInputs) -> Forecasts:
    return from_posteriors(inputs, "rate_change")
