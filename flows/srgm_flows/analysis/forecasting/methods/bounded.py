"""Vizarreta's curve within the bounds of earlier releases' parameters."""

from srgm_flows.analysis.forecasting.bands import from_curves
from srgm_flows.analysis.forecasting.inputs import ForecastInputs, Forecasts


def forecast(inputs: ForecastInputs) -> Forecasts:
    return from_curves(
        inputs.cases, [inputs.mature_releases.bounded_curve(c) for c in inputs.cases]
    )
