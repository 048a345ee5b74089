"""Invented data whose best fit is known in closed form."""

import math

import numpy as np
import pytest
from scipy import stats

from srgm_core import Curve, FailureData, fit, model_names
from tests.support import multistart

T = np.arange(31.0)
BOTH = pytest.mark.parametrize("method", ["lse", "mle"])
GAPS = np.random.default_rng(3).exponential(1 / (0.02 * (50 - np.arange(40))))


def exact(mean):
    return FailureData.from_counts(np.diff(mean[1:], prepend=0))


@BOTH
@pytest.mark.parametrize(
    ("model", "mean", "limit"),
    [
        ("goel_okumoto", 3 * T, "constant rate"),
        ("musa_okumoto", 3 * T, "constant rate"),
        ("yamada_exponential", 3 * T, "constant rate"),
        ("pareto", 3 * T, "constant rate"),
        ("delayed_s", T**2, "rises in proportion"),
        *[(m, 5 * T**0.7, "power law") for m in ("generalized_goel", "gamma", "log_normal")],
        *[(m, T**1.6, "power law") for m in ("log_logistic", "frechet")],
        *[(m, 4 * np.exp(0.1 * T), "exponential growth") for m in ("gompertz", "logistic")],
        ("inflection_s", 4 * np.expm1(0.1 * T), "exponential growth"),
        ("truncated_normal", 4 * np.expm1(0.1 * T), "exponential growth"),
        ("truncated_min_gumbel", 4 * np.expm1(0.1 * T), "exponential growth"),
        ("truncated_max_gumbel", 4 * np.expm1(0.1 * T), "exponential growth"),
    ],
)
def test_no_finite_optimum_keeps_the_limits_error_and_gives_no_total(model, mean, limit, method):
    data = exact(mean)
    result = fit(data, model, method)
    assert (result.status, result.total, result.curve) == ("unbounded", math.inf, None)
    assert limit in result.note
    assert result.parameters == {}
    assert result.sse == pytest.approx(0, abs=1e-5)
    assert result.loglik == pytest.approx(multistart.loglik(mean[1:], data.counts))


@BOTH
@pytest.mark.parametrize(
    ("model", "simpler"),
    [
        ("inflection_s", "goel_okumoto"),
        ("yamada_exponential", "goel_okumoto"),
        ("truncated_normal", "goel_okumoto"),
        ("truncated_min_gumbel", "goel_okumoto"),
        ("truncated_max_gumbel", "goel_okumoto"),
        ("pareto", "goel_okumoto"),
        ("pareto", "musa_okumoto"),
    ],
)
def test_a_model_that_turns_into_a_simpler_one_answers_as_that(model, simpler, method):
    truth = Curve(simpler, {"a": 80, "b": 0.1})
    result = fit(exact(truth.mean(T)), model, method)
    assert (result.status, result.reduces_to, result.curve.model) == ("reduced", simpler, simpler)
    assert result.parameters == pytest.approx(truth.parameters, rel=1e-5)
    assert result.total == pytest.approx(truth.total, rel=1e-5)


@BOTH
@pytest.mark.parametrize("model", ["generalized_goel", "inflection_s", "gompertz", "logistic"])
def test_a_step_is_degenerate(model, method):
    result = fit(FailureData.from_counts([0, 0, 4, 9, 0, 0, 0]), model, method)
    assert (result.status, result.sse, result.curve) == ("degenerate", 0, None)
    assert math.isnan(result.total)
    assert result.loglik == pytest.approx(stats.poisson.logpmf([4, 9], [4, 9]).sum())


def test_a_total_out_of_all_proportion_counts_as_unbounded():
    result = fit(exact(1e9 * np.exp(-20 * np.exp(-0.01 * T))), "gompertz")
    assert (result.status, result.total, result.curve) == ("unbounded", math.inf, None)
    assert "over 10,000 times" in result.note


def test_musa_okumoto_is_ok_with_no_total():
    result = fit(exact(20 * np.log1p(0.5 * T)), "musa_okumoto")
    assert (result.status, result.total, result.residual) == ("ok", math.inf, math.inf)


def test_measures_of_fit_follow_their_definitions():
    data = FailureData.from_counts([5, 9, 8, 4, 3, 0, 1], ends=[1, 2.5, 4, 5, 8, 9, 14])
    result = fit(data, "yamada_exponential", "lse")
    mean, seen = result.curve.mean(data.times), data.counts.cumsum()
    sse = np.sum((seen - mean) ** 2)
    loglik = stats.poisson.logpmf(data.counts, np.diff(mean, prepend=0)).sum()
    expected = {
        "sse": sse,
        "mse": sse / 7,
        "r2": 1 - sse / np.sum((seen - seen.mean()) ** 2),
        "theil": 100 * np.sqrt(sse / np.sum(seen**2)),
        "loglik": loglik,
        "aic": 6 - 2 * loglik,
        "bic": 3 * np.log(7) - 2 * loglik,
        "residual": result.curve.total - mean[-1],
    }
    assert {name: getattr(result, name) for name in expected} == pytest.approx(expected)


@BOTH
@pytest.mark.parametrize("model", sorted({*model_names()} - {"jelinski_moranda", "geometric"}))
def test_failure_times_with_ties_and_a_tail_get_the_point_process_likelihood(model, method):
    times = np.sort(np.random.default_rng(4).gamma(2.5, 10, 60)).round()
    result = fit(FailureData.from_times(times, end=90), model, method)
    if result.status == "unbounded":
        assert model == "musa_okumoto"
        return
    curve = result.curve
    assert curve.mean(0) == 0
    assert result.loglik == pytest.approx(np.log(curve.intensity(times)).sum() - curve.mean(90))
    errors = curve.mean([*times, 90]) - [*range(1, 61), 60]
    assert result.sse == pytest.approx(np.sum(errors**2))
    assert result.total == pytest.approx(curve.total)


def test_logistic_on_failure_times_says_it_is_inflection_s():
    data = FailureData.from_times(np.sort(np.random.default_rng(4).gamma(4, 10, 60)))
    logistic, twin = fit(data, "logistic"), fit(data, "inflection_s")
    assert (logistic.status, logistic.reduces_to, twin.status) == ("reduced", "inflection_s", "ok")
    assert "same model as inflection_s" in logistic.note
    assert logistic.curve == twin.curve


@pytest.mark.parametrize(
    ("model", "rates"),
    [
        ("jelinski_moranda", lambda i, N0, phi: phi * (N0 - i)),
        ("geometric", lambda i, D0, phi: D0 * phi**i),
    ],
)
def test_gap_models_maximise_their_likelihood_with_a_tail(model, rates):
    def loglik(**parameters):
        rate = rates(np.arange(41), **parameters)
        return np.log(rate[:-1]).sum() - rate @ [*GAPS, 2]

    data = FailureData.from_intervals(GAPS, tail=2)
    result = fit(data, model)
    assert result.loglik == pytest.approx(loglik(**result.parameters))
    for name, value in result.parameters.items():
        for factor in (0.999, 1.001):
            assert loglik(**{**result.parameters, name: value * factor}) < result.loglik
    errors = result.curve.mean([*data.times, data.end]) - [*range(1, 41), 40]
    assert result.sse == pytest.approx(np.sum(errors**2))
    assert fit(data, model, "lse").status == "reduced"
    assert fit(exact(T), model).status == "not_applicable"
    assert fit(FailureData.from_intervals(np.sort(GAPS)[::-1]), model).status == "unbounded"


def test_jelinski_moranda_flags_fewer_defects_than_were_seen():
    result = fit(FailureData.from_intervals(1 / (9.4 - np.arange(10))), "jelinski_moranda")
    assert (result.status, result.residual) == ("ok", 0)
    assert result.total == pytest.approx(9.4)
    assert "N0 is below" in result.note


def test_a_long_quiet_tail_leaves_jelinski_moranda_exactly_no_defect():
    data = FailureData.from_intervals(1 / (12 - np.arange(10)), tail=50)
    result = fit(data, "jelinski_moranda")
    assert (result.status, result.note) == ("ok", "")
    assert result.total == pytest.approx(10, abs=1e-10)


@pytest.mark.parametrize("times", [[], [5], [0, 0, 0], [2, 2, 2, 2]])
def test_too_few_failure_times_get_that_answer(times):
    data = FailureData.from_times(times, end=9)
    assert {fit(data, model).status for model in model_names()} == {"not_enough_data"}


def test_a_failure_at_time_zero_rules_out_only_models_that_cannot_have_one():
    data = FailureData.from_times([0, 1, 3, 4, 8, 15, 30])
    assert fit(data, "goel_okumoto").status == "ok"
    assert fit(data, "delayed_s").status == fit(data, "generalized_goel").status == "not_applicable"


@BOTH
@pytest.mark.parametrize("model", model_names())
@pytest.mark.parametrize("factor", [1e-6, 1e6])
def test_the_unit_of_time_changes_no_conclusion(model, factor, method):
    counts, ends = [2, 5, 9, 8, 4, 3, 0, 1], np.array([1, 2, 3.5, 5, 6, 9, 10, 15])
    for build, shift in (
        (lambda unit: FailureData.from_counts(counts, ends * unit), 0),
        (lambda unit: FailureData.from_intervals(GAPS * unit, unit), 40 * np.log(factor)),
    ):
        plain, scaled = fit(build(1), model, method), fit(build(factor), model, method)
        assert (scaled.status, scaled.reduces_to) == (plain.status, plain.reduces_to)
        measures = [scaled.total, scaled.sse, scaled.loglik + shift]
        assert measures == pytest.approx([plain.total, plain.sse, plain.loglik], 1e-4, nan_ok=True)
        if plain.curve:
            stored = Curve(scaled.curve.model, scaled.parameters, scaled.curve.from_zero)
            assert stored.mean(ends * factor) == pytest.approx(plain.curve.mean(ends), rel=1e-4)
