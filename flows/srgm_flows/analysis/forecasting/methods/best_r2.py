"""The least-squares curve with the highest R²."""

from srgm_core import PAPER_MODELS, fit_batch
from srgm_flows.analysis.forecasting.bands import (
    from_best_fits,
)
from srgm_flows.analysis.forecasting.inputs import ForecastInputs, Forecasts


def forecast(inputs: ForecastInputs) -> Forecasts:
    fits = fit_batch(inputs.counts, PAPER_MODELS, "lse", threads=1)
    return from_best_fits(inputs.cases, fits, -fits.r2)
