"""The forecasting methods: the files in `methods`."""

import importlib
import pkgutil
from functools import cache

from srgm_flows.analysis.forecasting import methods
from srgm_flows.analysis.forecasting.inputs import ForecastInputs, Forecasts
from srgm_flows.settings.forecast import ForecastSettings

# The order in which they are shown. Any other follows, by name.
_SHOWN_FIRST = (
    *("pooled", "naive", "best_r2", "best_aic", "median_mle", "ullah", "bounded"),
    *("bayes_go", "bayes_rate_change", "bayes_poster", "covariates", "markov"),
)


@cache
def method_names() -> tuple[str, ...]:
    found = sorted(file.name for file in pkgutil.iter_modules(methods.__path__))
    return tuple(name for name in dict.fromkeys([*_SHOWN_FIRST, *found]) if name in found)


def chosen_methods(settings: ForecastSettings) -> tuple[str, ...]:
    return method_names() if settings.methods is None else settings.methods


def forecast_by(method: str, inputs: ForecastInputs) -> Forecasts:
    module = importlib.import_module(f"{methods.__name__}.{method}")
    return module.forecast(inputs) if inputs.cases else []
