"""On simulated projects. Accuracy on real ones is tested with the backtest."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from srgm_core.forecast import (
    COEFFICIENT_NAMES,
    PooledForecast,
    Timeline,
    coefficient_vector,
    derive_coefficients,
    pooled_forecast,
    score_forecasts,
    shared_shifts,
    updated_coefficients,
)

END = 20_000.0


def simulate(seed, releases=40):
    rng = np.random.default_rng(seed)
    days = END - np.sort(rng.integers(0, 3500, releases))[::-1]
    sizes = rng.poisson(rng.gamma(3, 25, releases))
    return Timeline.of(
        days, [d + 7 * (rng.gamma(2, 9, n) - 4) for d, n in zip(days, sizes, strict=True)]
    )


@pytest.fixture(scope="module")
def trained():
    return derive_coefficients([[(simulate(seed), END)] for seed in range(4)])


def week_13_scores(timeline, coefficients):
    origins = timeline.released + 91
    pairs = zip(timeline.reports, origins, strict=True)
    actual = [((times >= at) & (times < at + 182)).sum() for times, at in pairs]
    forecast = pooled_forecast(timeline, range(len(origins)), origins, coefficients)
    return score_forecasts(forecast.bands([26])[:, 0], actual)


def test_derived_coefficients_carry_over_to_new_projects(trained):
    scores = [week_13_scores(simulate(seed), trained) for seed in range(10, 16)]
    assert 0.87 < np.mean([s.coverage90 for s in scores]) < 0.98
    untrained = week_13_scores(simulate(10), np.zeros(len(COEFFICIENT_NAMES)))
    assert scores[0].log_error < 0.8 * untrained.log_error


def test_a_biased_start_is_corrected_by_the_project_and_further_by_the_warehouse(trained):
    start, timeline = trained.copy(), simulate(20)
    start[COEFFICIENT_NAMES.index("rate.intercept")] -= 0.7
    [shared] = shared_shifts([(simulate(seed), END) for seed in range(20, 30)], [start])
    alone, together = (
        updated_coefficients(timeline, timeline.released + 91, start, shift)
        for shift in (None, shared)
    )
    errors = [week_13_scores(timeline, c).log_error for c in (start, alone, together)]
    assert errors[0] > errors[1] > errors[2]


@settings(max_examples=20)
@given(st.integers(0, 39), st.floats(-200, 1500))
def test_nothing_after_the_origin_is_seen(trained, release, age):
    timeline = simulate(7)
    origin = timeline.released[release] + age
    kept = [i for i, day in enumerate(timeline.released) if day < origin or i == release]
    reports = [timeline.reports[i][timeline.reports[i] < origin] for i in kept]
    cut = Timeline.of(timeline.released[kept], reports)

    def forecast(seen, index, until):
        [shared] = shared_shifts([(seen, until)], [trained])
        coefficients = updated_coefficients(seen, origin, trained, shared)
        return pooled_forecast(seen, index, origin, coefficients)

    whole, then = (
        forecast(timeline, release, END + 2000),
        forecast(cut, kept.index(release), origin),
    )
    assert then.expected == pytest.approx(whole.expected, rel=1e-9)
    assert then.shape == pytest.approx(whole.shape, rel=1e-9)


def test_only_a_later_higher_version_of_the_same_family_is_a_successor():
    named = dict.fromkeys(COEFFICIENT_NAMES, 0.0) | {"rate.successors": -1.0}

    def pull(days, family, release=0):
        timeline = Timeline.of(days, [[], []], family)
        with_, without = (
            pooled_forecast(timeline, release, 100, c).expected[0, -1]
            for c in (coefficient_vector(named), np.zeros(len(named)))
        )
        return with_ / without

    assert pull([0, 50], [0, 0]) == pytest.approx(1 / 2)
    assert pull([0, 50], [0, 1]) == pull([50, 0], [0, 0]) == pull([50, 0], [0, 0], 1) == 1
    assert pull([0, 100], [0, 0]) == 1


def path(weekly_rates, shape=2.0):
    weeks = np.arange(len(weekly_rates) + 1.0)
    knots = pooled_forecast(Timeline.of([0], [[]]), 0, 1, [0] * len(COEFFICIENT_NAMES)).weeks_ahead
    expected = np.interp(knots, weeks, np.concatenate([[0], np.cumsum(weekly_rates)]))
    return PooledForecast(knots, expected[None], np.full((1, len(knots)), shape), np.zeros(1))


def test_the_chance_of_no_defect_is_that_of_the_same_negative_binomial():
    chance = path([0.5] * 312).chance_defect_free(3, [0, 100.5])
    assert chance == pytest.approx(np.full((1, 2), stats.nbinom.pmf(0, 2, 2 / 3.5)))


def test_a_release_is_safe_only_after_its_last_risky_period():
    # (1 + m / 2) ** -2 is 0.9 at m = 0.108, which is the last 0.76 days of a rate of 1 a week.
    assert path([0] * 13 + [1] * 13 + [0] * 286).days_until_safe(4, 0.1) == 26 * 7
    assert path([1] * 26 + [0] * 286).days_until_safe(4, 1 - 1.5**-2 + 1e-9) == 25 * 7
    assert path([0.01] * 312).days_until_safe(4, 0.1) == 0
    assert path([0.1] * 312).days_until_safe(4, 0.1) == np.inf


def test_bad_input_is_refused(trained):
    timeline = Timeline.of([0], [[1, 2]])
    forecast = pooled_forecast(timeline, 0, 10, trained)
    for call, message in [
        (lambda: Timeline.of([0, 1], [[]]), "every release needs"),
        (lambda: Timeline.of([np.nan], [[]]), "finite"),
        (lambda: pooled_forecast(timeline, 1, 10, trained), "indices"),
        (lambda: pooled_forecast(timeline, 0, 10, [1, 2]), "finite coefficients"),
        (lambda: coefficient_vector({"rate.luck": 1}), "rate.luck"),
        (lambda: forecast.bands([53]), "horizon"),
        (lambda: forecast.days_until_safe(4, 1), "tolerance"),
        (lambda: forecast.chance_defect_free(0), "period"),
        (lambda: derive_coefficients([[(timeline, 500)]]), "at least 200"),
    ]:
        with pytest.raises(ValueError, match=message):
            call()
