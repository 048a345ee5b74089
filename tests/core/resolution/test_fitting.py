import math

import numpy as np
import pytest
from scipy import optimize, stats

from srgm_core.resolution import (
    RESOLUTION_MODELS,
    ResolutionCurve,
    fit_resolution,
    fit_resolution_batch,
)

WEEKS = np.arange(81.0)
GO = {"a": 200, "b": 0.08}
GGO = {"a": 200, "b": 0.01, "c": 1.6}
ISS = {"a": 200, "b": 0.2, "phi": 15}
SLOW_WEIBULL = {"correction_b": 0.5, "correction_c": 0.6}
LATE_ISS = {"correction_b": 0.6, "correction_phi": 30}


def exact_counts(model, parameters):
    curve = ResolutionCurve.from_parameters(model, parameters)
    means = (curve.detection.mean(WEEKS), curve.mean(WEEKS))
    return [np.maximum(np.diff(mean), 0) for mean in means]


def simulated_counts(seed, delay, size=300):
    """Simulated defects with Weibull detection times, each resolved after a random delay."""
    rng = np.random.default_rng(seed)
    found = 18 * rng.weibull(1.5, size)
    return [np.histogram(times, WEEKS)[0] for times in (found, found + delay(rng, size))]


@pytest.mark.parametrize(
    ("model", "parameters"),
    [
        ("go_go", GO | {"correction_b": 0.3}),
        ("go_go", GO | {"correction_b": 0.08}),
        ("ggo_ggo", GGO | SLOW_WEIBULL),
        ("ggo_iss", GGO | LATE_ISS),
        ("iss_ggo", ISS | SLOW_WEIBULL),
        ("iss_iss", ISS | LATE_ISS),
        ("delayed_s+delayed_s", {"a": 200, "b": 0.15, "correction_b": 0.5}),
    ],
)
@pytest.mark.parametrize("share", [1, 0.8])
def test_known_parameters_are_recovered(model, parameters, share):
    parameters = parameters | {"resolved_share": share}
    fit = fit_resolution(*exact_counts(model, parameters), model)
    assert fit.status == "ok"
    assert fit.parameters == pytest.approx(parameters, rel=1e-2)
    assert fit.total == pytest.approx(200 * share, rel=1e-3)


def test_the_optimum_and_its_measures_agree_with_scipy():
    detected, resolved = simulated_counts(1, lambda rng, n: 4 * rng.weibull(0.6, n))
    fit = fit_resolution(detected, resolved, "ggo_ggo")

    def errors(x):
        own = dict(zip(("correction_b", "correction_c", "resolved_share"), x, strict=True))
        curve = ResolutionCurve.from_parameters("ggo_ggo", fit.parameters | own)
        return curve.mean(WEEKS[1:]) - resolved.cumsum()

    peer = optimize.least_squares(errors, [0.3, 1, 0.9], bounds=([1e-3, 0.05, 0.1], [9, 9, 1]))
    assert fit.sse == pytest.approx(2 * peer.cost, rel=2e-3)
    assert fit.r2 == pytest.approx(1 - fit.sse / 80 / resolved.cumsum().var())
    loglik = stats.poisson.logpmf(resolved, np.diff(fit.curve.mean(WEEKS))).sum()
    assert fit.aic == pytest.approx(2 * 6 - 2 * loglik, rel=1e-3)


def test_the_mixed_pairs_differ():
    counts = simulated_counts(2, lambda rng, n: 4 * rng.weibull(0.5, n))
    ggo_iss, iss_ggo = (fit_resolution(*counts, model) for model in ("ggo_iss", "iss_ggo"))
    assert abs(ggo_iss.sse / iss_ggo.sse - 1) > 0.05


def test_an_inflection_that_the_delays_lack_reduces_to_the_exponential():
    fit = fit_resolution(*exact_counts("ggo_ggo", GGO | SLOW_WEIBULL), "ggo_iss")
    assert (fit.status, fit.reduces_to) == ("reduced", "ggo_go")
    assert "correction_phi" not in fit.parameters


@pytest.mark.parametrize("model", RESOLUTION_MODELS)
@pytest.mark.parametrize("share", [1, 0.6])
def test_fixes_that_take_no_time_have_no_finite_optimum(model, share):
    detection = {"go": GO, "ggo": GGO, "iss": ISS}[model.split("_")[0]]
    detected, _ = exact_counts(model.split("_")[0] + "_go", detection | {"correction_b": 1})
    fit = fit_resolution(detected, share * detected + 1e-3 * (WEEKS[1:] == 1), model)
    assert (fit.status, fit.curve, fit.parameters) == ("degenerate", None, {})
    assert f"{share:.0%} of the defects the moment" in fit.note
    assert fit.r2 == pytest.approx(1)


@pytest.mark.parametrize("model", ["ggo_ggo", "ggo_iss"])
def test_a_fixed_delay_has_no_finite_optimum(model):
    detected, _ = exact_counts("ggo_ggo", GGO | SLOW_WEIBULL)
    fit = fit_resolution(detected, np.concatenate([np.zeros(6), detected]), model)
    assert (fit.status, fit.note) == (
        "degenerate",
        "the best fit resolves defects after one fixed delay",
    )


def test_odd_series_get_a_status_and_threads_change_nothing():
    falling = [30, 20, 12, 8, 5, 3]
    detected = [[5] * 12, falling, falling, [], falling]
    resolved = [[4] * 12, [0] * 6, [], [], [10, 18, 16, 12, 9, 6, 3]]
    fits = fit_resolution_batch(detected, resolved, threads=1)
    assert [row[0].status for row in fits] == ["unbounded", *["not_enough_data"] * 3, "ok"]
    assert fits[0][0].total == math.inf
    assert repr(fit_resolution_batch(detected, resolved, threads=2)) == repr(fits)
