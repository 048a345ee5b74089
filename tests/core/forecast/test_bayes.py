"""The grid is checked against brute-force integration over every parameter, and by simulation."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, special, stats

from srgm_core.forecast import (
    BAYESIAN_MODELS,
    Prior,
    bayesian_goel_okumoto,
    count_bands,
    fit_covariates,
)

COUNTS = np.array([2, 1, 3, 2, 9, 7, 8, 4, 5, 2, 3, 1, 2, 0, 1, 1])  # invented
RELEASE_DAY = 4


def share_found(model, t, b, b_after, day=RELEASE_DAY):
    """m(t) / a, as the poster and its correction state it."""
    if model == "goel_okumoto" or t <= day:
        return 1 - np.exp(-b * t)
    if model == "rate_change":
        return 1 - np.exp(-b * day - b_after * (t - day))
    return 1 - np.exp(-b * day) + np.exp(-b_after * day) - np.exp(-b_after * t)


def log_joint(model, counts, a, b, b_after):
    """Likelihood times the default prior, as a density of the parameters' logarithms."""
    total = stats.expon.logpdf(a, scale=1000) + np.log(a)
    for rate in (b,) if model == "goel_okumoto" else (b, b_after):
        total = total + stats.norm.logpdf(np.log(rate), np.log(0.03), 1.5)
    for t, count in enumerate(counts):
        mean = a * (share_found(model, t + 1, b, b_after) - share_found(model, t, b, b_after))
        total = total + special.xlogy(count, mean) - mean - special.gammaln(count + 1)
    return total


def assert_summarises(summary, values, weights, tolerance):
    order = np.argsort(values)
    quantiles = np.interp([0.5, 0.05, 0.95], weights[order].cumsum(), values[order])
    mean = weights @ values
    expected = (mean, np.sqrt(weights @ (values - mean) ** 2), *quantiles)
    assert tuple(vars(summary).values()) == pytest.approx(expected, rel=tolerance)


def test_evidence_and_means_match_adaptive_quadrature():
    weeks, constant = np.arange(len(COUNTS) + 1), special.gammaln(COUNTS + 1).sum()

    def integral(weight):
        def density(log_a, log_b):
            a, b = np.exp(log_a), np.exp(log_b)
            means = -a * np.diff(np.exp(-b * weeks))
            prior = -a / 1000 + np.log(a / 1000) - (log_b - np.log(0.03)) ** 2 / 4.5
            return weight(a, b) * np.exp(COUNTS @ np.log(means) - means.sum() - constant + prior)

        area = integrate.dblquad(density, -8, -0.5, 3, 9.5, epsabs=0, epsrel=1e-5)[0]
        return area / (1.5 * np.sqrt(2 * np.pi))

    posterior, evidence = bayesian_goel_okumoto(COUNTS), integral(lambda a, b: 1)
    assert posterior.log_evidence == pytest.approx(np.log(evidence), abs=1e-3)
    assert posterior.a.mean == pytest.approx(integral(lambda a, b: a) / evidence, rel=1e-3)
    assert posterior.b.mean == pytest.approx(integral(lambda a, b: b) / evidence, rel=1e-3)


@pytest.mark.parametrize("model", BAYESIAN_MODELS)
def test_summaries_match_quasi_random_integration(model):
    low, high = np.log([25, 1e-3, 1e-3]), np.log([5000, 0.5, 0.6])
    a, b, b_after = np.exp(low + (high - low) * stats.qmc.Sobol(3, seed=1).random_base2(19)).T
    joint = np.exp(log_joint(model, COUNTS, a, b, b_after))
    volume = np.prod((high - low)[: 2 if model == "goel_okumoto" else 3])
    weights = joint / joint.sum()
    total = a * share_found(model, np.inf, b, b_after)

    posterior = bayesian_goel_okumoto(COUNTS, model, RELEASE_DAY)
    assert posterior.log_evidence == pytest.approx(np.log(joint.mean() * volume), abs=0.02)
    assert (posterior.a.median, posterior.a.lo90) == pytest.approx(
        np.quantile(a, [0.5, 0.05], weights=weights, method="inverted_cdf"), rel=0.01
    )
    assert_summarises(posterior.b, b, weights, 0.03)
    residual = total - a * share_found(model, len(COUNTS), b, b_after)
    assert (posterior.residual.median, posterior.residual.hi90) == pytest.approx(
        np.quantile(residual, [0.5, 0.95], weights=weights, method="inverted_cdf"), rel=0.03
    )
    if model != "goel_okumoto":
        assert_summarises(posterior.b_after, b_after, weights, 0.03)


@pytest.mark.parametrize("model", BAYESIAN_MODELS)
def test_intervals_cover_at_their_level_on_draws_from_the_prior(model):
    rng, prior = np.random.default_rng(5), Prior(300, 4, 0.06, 0.6)
    covered = []
    for _ in range(250):
        a, (b, b_after) = rng.gamma(4, 75), 0.06 * np.exp(rng.normal(0, 0.6, 2))
        means = a * np.diff([share_found(model, t, b, b_after) for t in range(34)])
        counts = rng.poisson(means)
        posterior = bayesian_goel_okumoto(counts[:20], model, RELEASE_DAY, prior)
        ahead = count_bands(*posterior.predictive([13]))
        pairs = ((posterior.a, a), (posterior.b, b), (ahead[0], counts[20:].sum()))
        covered.append([found.lo90 <= truth <= found.hi90 for found, truth in pairs])
    assert np.mean(covered, axis=0) == pytest.approx([0.9] * 3, abs=0.055)  # three standard errors


def test_the_evidence_finds_a_change_of_rate_only_where_there_is_one():
    def log_bayes_factor(b_after):
        curve = [share_found("rate_change", t, 0.04, b_after, day=10) for t in range(41)]
        counts = np.round(500 * np.diff(curve))
        changed = bayesian_goel_okumoto(counts, "rate_change", 10)
        return changed.log_evidence - bayesian_goel_okumoto(counts).log_evidence

    assert log_bayes_factor(0.04) < 0 < 20 < log_bayes_factor(0.15)


def test_a_total_is_flagged_when_reports_have_not_slowed():
    assert bayesian_goel_okumoto([3] * 20).is_prior_driven
    assert not bayesian_goel_okumoto([30, 20, 12, 9, 5, 3, 2, 1]).is_prior_driven


@settings(max_examples=60)
@given(
    st.lists(st.sampled_from([0, 0, 1, 5, 400, 10**6]), min_size=2, max_size=60).filter(any),
    st.sampled_from([0, 2000]),
    st.sampled_from(BAYESIAN_MODELS),
)
def test_any_counts_give_finite_ordered_summaries(counts, silence, model):
    posterior = bayesian_goel_okumoto(counts + [0] * silence, model, len(counts) // 2)
    for summary in (posterior.a, posterior.b, posterior.residual):
        assert np.isfinite(list(vars(summary).values())).all()
        assert 0 <= summary.lo90 <= summary.median <= summary.hi90
    assert np.isfinite(posterior.predictive([4, 52])).all()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([0, 0],), "not all 0"),
        (([1, -1],), "none negative"),
        (([1, 2], "weibull"), "no model 'weibull'"),
        (([1, 2], "rate_change", 0), "before and after"),
    ],
)
def test_bad_input_is_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        bayesian_goel_okumoto(*arguments)


def test_covariates_recover_a_simulated_effect_and_find_none_in_noise():
    rng = np.random.default_rng(2)
    churn, noise = np.exp(rng.normal(8, 0.8, 40)), rng.normal(0, 1, 40)
    totals = 200 * (churn / 3000) ** 0.7 * np.exp(rng.normal(0, 0.15, 40))
    curve = -np.diff(np.exp(-0.08 * np.arange(61)))
    posteriors = [bayesian_goel_okumoto(rng.poisson(total * curve)) for total in totals]
    noise[3] = np.nan
    model = fit_covariates(posteriors, np.column_stack([churn, noise, np.full(40, 7)]))

    truth = [[0.7 * np.log(churn).std(), 0], [0, 0]]
    assert model.is_logged.tolist() == [True, False, True]
    assert np.all(np.abs(model.effects[:, :2] - truth) < 3 * model.effect_sds[:, :2])
    assert model.effect_sds[:, :2].max() < 0.05
    prior = model.prior([9000, np.nan, 7])
    assert (prior.a_mean, prior.rate_median) == pytest.approx((200 * 3**0.7, 0.08), rel=0.1)
    with pytest.raises(ValueError, match="3 or more"):
        fit_covariates(posteriors[:2], [[1], [2]])
