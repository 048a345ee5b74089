"""Each release's Bayesian Goel-Okumoto posteriors, and its fit with a switching rate."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from srgm_core.forecast import (
    BAYESIAN_MODELS,
    Posterior,
    Prior,
    bayesian_goel_okumoto,
    fit_switching,
)
from srgm_flows.domain.catalog import Tables, from_rows
from srgm_flows.domain.histories import ReleaseSeries
from srgm_flows.settings.forecast import ForecastSettings
from srgm_flows.settings.project import Rules


def estimate_posteriors(series: Sequence[ReleaseSeries], rules: Rules, threads: int) -> Tables:
    """Runs on one thread: its arrays are too small for NumPy to release the interpreter."""
    usable = [one for one in series if one.detected.any()]
    posteriors = [row for one in usable for row in _posterior_rows(one, rules.forecast)]
    regimes = [row for one in usable for row in _regime_rows(one)]
    return {
        "posteriors": from_rows("posteriors", posteriors),
        "regimes": from_rows("regimes", regimes),
    }


def posterior_of(
    counts: NDArray[np.int64], first_week: int, model: str, settings: ForecastSettings
) -> Posterior | None:
    """None for a change of rate with no weeks on one side of release day."""
    if model != "goel_okumoto" and not 0 < -first_week < len(counts):
        return None
    return bayesian_goel_okumoto(counts, model, -first_week, prior_of(settings))


def prior_of(settings: ForecastSettings) -> Prior:
    return Prior(
        settings.prior_a_mean,
        settings.prior_a_shape,
        settings.prior_rate_median,
        settings.prior_rate_log_sd,
    )


def _posterior_rows(series: ReleaseSeries, settings: ForecastSettings) -> Iterator[dict[str, Any]]:
    for model in BAYESIAN_MODELS:
        if posterior := posterior_of(series.detected, series.first_week, model, settings):
            common = {
                "project": series.project,
                "release": series.release,
                "model": model,
                "log_evidence": posterior.log_evidence,
                "is_prior_driven": posterior.is_prior_driven,
            }
            for quantity in ("a", "b", "b_after", "residual"):
                if summary := getattr(posterior, quantity):
                    yield common | {"quantity": quantity} | vars(summary)


def _regime_rows(series: ReleaseSeries) -> Iterator[dict[str, Any]]:
    fit = fit_switching(series.detected)
    for index, state in enumerate(("quiet", "busy")):
        yield {
            "project": series.project,
            "release": series.release,
            "state": state,
            "first_week_rate": fit.first_week_rates[index],
            "b": fit.decay,
            "stay_probability": fit.stay[index],
            "share_of_weeks": fit.states[:, index].mean(),
            "probability_now": fit.states[-1, index],
            "aic_gain": fit.aic_gain,
        }
