"""The default, learned from many releases of many projects."""

from srgm_flows.analysis.forecasting.inputs import ForecastInputs, Forecasts
from srgm_flows.analysis.forecasting.learning import forecast_pooled
from srgm_flows.settings.forecast import HORIZONS


def forecast(inputs: ForecastInputs) -> Forecasts:
    bands = forecast_pooled(inputs.history, inputs.learned, inputs.cases).bands(HORIZONS)
    return [bands[row] for row in range(len(inputs.cases))]
