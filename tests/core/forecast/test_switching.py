import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, special, stats

from srgm_core.forecast import count_bands, fit_switching


def simulate_states(rng, stay, weeks, first):
    states = [first]
    for _ in range(weeks - 1):
        stays = rng.random(first.shape) < np.asarray(stay)[states[-1]]
        states.append(np.where(stays, states[-1], 1 - states[-1]))
    return np.array(states).T


def over_all_paths(counts, rates, decay, stay):
    paths = np.array(list(itertools.product([0, 1], repeat=len(counts))))
    staying = np.asarray(stay)[paths[:, :-1]]
    moves = np.where(paths[:, 1:] == paths[:, :-1], staying, 1 - staying)
    means = np.asarray(rates)[paths] * np.exp(-decay * np.arange(len(counts)))
    logs = np.log(0.5) + np.log(moves).sum(axis=1) + stats.poisson.logpmf(counts, means).sum(axis=1)
    return special.logsumexp(logs), special.softmax(logs) @ paths


def test_the_fit_is_a_maximum_of_the_likelihood_summed_over_every_path():
    counts = [3, 4, 19, 15, 17, 2, 1, 9]
    fit = fit_switching(counts)
    loglik, busy = over_all_paths(counts, fit.first_week_rates, fit.decay, fit.stay)
    assert fit.loglik == pytest.approx(loglik)
    assert fit.states[:, 1] == pytest.approx(busy)

    best = optimize.minimize(
        lambda x: -over_all_paths(counts, x[:2], x[2], x[3:])[0],
        [4, 20, 0.05, 0.5, 0.5],
        bounds=[(0.1, 99)] * 2 + [(0, 1)] + [(0.01, 0.99)] * 2,
    )
    assert fit.loglik == pytest.approx(-best.fun, abs=1e-2)


def test_simulated_states_and_parameters_are_recovered():
    rng = np.random.default_rng(3)
    [states] = simulate_states(rng, [0.9, 0.8], 400, np.array([0]))
    fit = fit_switching(rng.poisson(np.array([10, 50])[states] * np.exp(-0.005 * np.arange(400))))
    assert (*fit.first_week_rates, fit.decay) == pytest.approx((10, 50, 0.005), rel=0.1)
    assert fit.stay == pytest.approx([0.9, 0.8], abs=0.06)
    assert np.mean(fit.states.argmax(axis=1) == states) > 0.95
    assert fit.aic_gain > 100


def test_a_plain_goel_okumoto_series_does_not_favour_switching():
    fit = fit_switching(np.round(40 * np.exp(-0.06 * np.arange(50))))
    assert -6 <= fit.aic_gain < 0
    assert fit.decay == pytest.approx(0.06, rel=0.02)


def test_the_forecast_matches_a_simulation_of_the_fitted_process():
    rng = np.random.default_rng(4)
    fit = fit_switching([20, 22, 19, 60, 55, 58, 17, 15, 48, 50, 13, 14, 12, 41, 38])
    now = (rng.random(40_000) < fit.states[-1, 1]).astype(int)
    rates = fit.first_week_rates[simulate_states(rng, fit.stay, 27, now)[:, 1:]]
    totals = rng.poisson(rates * np.exp(-fit.decay * np.arange(15, 41))).sum(axis=1)
    bands = count_bands(*fit.predictive([26]))[0]
    expected = np.quantile(totals, [0.05, 0.5, 0.95])
    assert (bands.lo90, bands.median, bands.hi90) == pytest.approx(expected, rel=0.02)


@settings(max_examples=60)
@given(
    st.lists(st.sampled_from([0, 0, 1, 5, 400, 10**6]), min_size=1, max_size=60).filter(any),
    st.sampled_from([0, 2000]),
)
def test_any_counts_give_a_finite_fit(counts, silence):
    fit = fit_switching(counts + [0] * silence)
    assert np.isfinite([fit.loglik, fit.decay, *fit.first_week_rates]).all()
    assert fit.states.sum(axis=1) == pytest.approx(1)
    assert np.isfinite(fit.predictive([4, 52])).all()
