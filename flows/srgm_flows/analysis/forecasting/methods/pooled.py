"""The default, learned from many releases of many projects."""

from srgm_flows.analysis.forecasting.inputs import ForecastInputs, Forecasts
from srgm_flows.analysis.forecasting.learning import forecast_pooled
from srgm_flows.analysis.forecasting.timelines import dated
from srgm_flows.settings.forecast import HORIZONS


def forecast(inputs: ForecastInputs) -> Forecasts:
    releases = dated(inputs.history)
    places = {release.release: index for index, release in enumerate(releases)}
    indices = [places[case.release.release] for case in inputs.cases]
    origins = [case.origin for case in inputs.cases]
    pooled = forecast_pooled(inputs.history, inputs.learned, releases, indices, origins)
    bands = pooled.bands(HORIZONS)
    return [bands[row] for row in range(len(indices))]
