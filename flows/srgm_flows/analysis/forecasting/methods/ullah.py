"""The curve that Ullah's rule chooses."""

from srgm_core.selection import select_models
from srgm_flows.analysis.fitting.selection import selection_rule
from srgm_flows.analysis.forecasting.bands import from_curves
from srgm_flows.analysis.forecasting.inputs import ForecastInputs, Forecasts


def forecast(inputs: ForecastInputs) -> Forecasts:
    rules = inputs.history.rules
    chosen = select_models(
        inputs.counts, rules.analysis.candidates, selection_rule(rules), threads=1
    )
    return from_curves(inputs.cases, [selection.curve for selection in chosen])
