"""Forecasts of the defects that a release will still bring, with their uncertainty."""

from srgm_core.forecast._bayes import BAYESIAN_MODELS, Posterior, Prior, bayesian_goel_okumoto
from srgm_core.forecast._bounded import BoundedFit, fit_within_bounds, parameter_bounds
from srgm_core.forecast._corrected import CorrectedForecast, corrected_forecast
from srgm_core.forecast._correction import Correction
from srgm_core.forecast._counts import Bands, count_bands
from srgm_core.forecast._covariates import FEWEST_FOR_COVARIATES, CovariateModel, fit_covariates
from srgm_core.forecast._grid import Summary
from srgm_core.forecast._learning import (
    SharedShift,
    derive_coefficients,
    shared_shifts,
    updated_coefficients,
)
from srgm_core.forecast._pooled import (
    COEFFICIENT_NAMES,
    PooledForecast,
    coefficient_vector,
    pooled_forecast,
)
from srgm_core.forecast._record import ProjectRecord, ReleaseRecord
from srgm_core.forecast._scores import Scores, score_forecasts
from srgm_core.forecast._switching import SwitchingFit, fit_switching
from srgm_core.forecast._timeline import Timeline
from srgm_core.forecast._training import derive_correction

__all__ = [
    "BAYESIAN_MODELS",
    "COEFFICIENT_NAMES",
    "FEWEST_FOR_COVARIATES",
    "Bands",
    "BoundedFit",
    "CorrectedForecast",
    "Correction",
    "CovariateModel",
    "PooledForecast",
    "Posterior",
    "Prior",
    "ProjectRecord",
    "ReleaseRecord",
    "Scores",
    "SharedShift",
    "Summary",
    "SwitchingFit",
    "Timeline",
    "bayesian_goel_okumoto",
    "coefficient_vector",
    "corrected_forecast",
    "count_bands",
    "derive_coefficients",
    "derive_correction",
    "fit_covariates",
    "fit_switching",
    "fit_within_bounds",
    "parameter_bounds",
    "pooled_forecast",
    "score_forecasts",
    "shared_shifts",
    "updated_coefficients",
]
