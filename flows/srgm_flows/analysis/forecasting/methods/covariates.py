"""The Bayesian Goel-Okumoto posterior, with a prior from the release's covariates."""

from srgm_core.forecast import bayesian_goel_okumoto
from srgm_flows.analysis.forecasting.bands import WEEKS_AHEAD, Predictive, from_predictives
from srgm_flows.analysis.forecasting.cases import ForecastCase
from srgm_flows.analysis.forecasting.inputs import ForecastInputs, Forecasts


def forecast(inputs: ForecastInputs) -> Forecasts:
    def predict(case: ForecastCase) -> Predictive | None:
        if prior := inputs.mature_releases.prior_from_covariates(case):
            posterior = bayesian_goel_okumoto(case.counts, prior=prior)
            return posterior.predictive(WEEKS_AHEAD, case.start)
        return None

    return from_predictives(inputs.cases, predict)
