"""The maximum-likelihood curve with the lowest AIC."""

from srgm_flows.analysis.forecasting.bands import from_best_fits
from srgm_flows.analysis.forecasting.inputs import ForecastInputs, Forecasts


def forecast(inputs: ForecastInputs) -> Forecasts:
    return from_best_fits(inputs.cases, inputs.likelihood_fits, inputs.likelihood_fits.aic)
