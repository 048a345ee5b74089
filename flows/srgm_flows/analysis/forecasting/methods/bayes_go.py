"""The Bayesian Goel-Okumoto posterior."""

from srgm_flows.analysis.forecasting.bands import from_posteriors
from srgm_flows.analysis.forecasting.inputs import ForecastInputs, Forecasts


def forecast(inputs: ForecastInputs) -> Forecasts:
    return from_posteriors(inputs, "goel_okumoto")
