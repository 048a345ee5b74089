"""On simulated projects. What the shipped correction does is tested with the forecasts."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from scipy import optimize, special, stats

from srgm_core.forecast import (
    COEFFICIENT_NAMES,
    Correction,
    ProjectRecord,
    ReleaseRecord,
    Timeline,
    corrected_forecast,
    derive_coefficients,
    derive_correction,
    pooled_forecast,
    score_forecasts,
    shared_shifts,
)
from srgm_core.forecast._by_date import _gamma_shape
from srgm_core.forecast._cadence import log_gap_moments, weeks_to_next_release
from srgm_core.forecast._correction import corrected
from srgm_core.forecast._counts import rough_median
from srgm_core.forecast._examples import ENDS, IN_PERIOD, WEIGHTS
from srgm_core.forecast._lessons import lessons_of
from srgm_core.forecast._record import start_of_reports
from srgm_core.forecast._terms import KNOTS
from srgm_core.forecast._training import loss

END = 20_000.0


def simulate(seed, patch_weeks=4.0):
    """Patches' reports stop sooner than others', which the regression cannot see."""
    rng = np.random.default_rng(seed)
    releases = []
    for number, day in enumerate(END - 1700 + np.cumsum(rng.integers(30, 110, 24))):
        weeks = patch_weeks if number % 2 else 30
        reports = day + 7 * rng.exponential(weeks, rng.poisson(rng.gamma(8, 8))) - 10
        version = (1, number // 2, number % 2)
        releases.append(ReleaseRecord(float(day), reports[reports < END], version=version))
    return ProjectRecord(releases, END - 1700)


@pytest.fixture(scope="module")
def trained():
    projects = [simulate(seed) for seed in range(2)]
    coefficients = derive_coefficients([[(project.timeline(), END)] for project in projects])
    return coefficients, derive_correction([[(project, END)] for project in projects], coefficients)


def scores(project, forecast_from):
    releases = project.releases[8:20]
    origins = np.array([release.released + 28 for release in releases])
    actual = [
        ((r.reports >= at) & (r.reports < at + 182)).sum()
        for r, at in zip(releases, origins, strict=True)
    ]
    return score_forecasts(forecast_from(range(8, 20), origins).bands([26])[:, 0], actual)


def test_the_correction_learns_what_the_regression_cannot(trained):
    errors = np.zeros(2)
    for project in map(simulate, range(10, 15)):
        errors += [
            scores(project, forecast).log_error
            for forecast in (
                lambda *rows, p=project: pooled_forecast(p.timeline(), *rows, trained[0]),
                lambda *rows, p=project: corrected_forecast(p, *rows, *trained, adapt=False),
            )
        ]
    assert errors[1] < 0.8 * errors[0]


def test_a_forecast_adapts_to_a_project_unlike_those_that_taught_it(trained):
    errors = {False: 0, True: 0}
    for project in (simulate(seed, patch_weeks=80) for seed in range(20, 25)):
        for adapt in errors:
            forecast = partial(corrected_forecast, project, adapt=adapt)
            errors[adapt] += scores(project, lambda *rows, f=forecast: f(*rows, *trained)).log_error
    assert errors[True] < 0.9 * errors[False]


@pytest.mark.parametrize("kind", ["named", "undated", "by_date", "both"])
def test_nothing_after_the_origin_is_seen(trained, kind):
    def of_kind(release):
        if kind in ("named", "undated"):
            return replace(release, released=release.released if kind == "named" else None)
        named = release.reports[::2] if kind == "both" else np.empty(0)
        return replace(release, reports=named, reports_by_date=release.reports)

    def forecast(project, indices, origins, until):
        [shared] = shared_shifts([(project.timeline(), until)], [trained[0]])
        return corrected_forecast(project, indices, origins, *trained, shared=shared)

    rng, whole = np.random.default_rng(1), simulate(7)
    days = np.array([release.released for release in whole.releases])
    indices = rng.integers(0, 24, 8)
    origins = days[indices] + rng.uniform(0 if kind == "undated" else -60, 300, 8)
    project = ProjectRecord([*map(of_kind, whole.releases)], whole.observed_from, kind[0] == "b")
    together = forecast(project, indices, origins, END + 400)
    for row, (index, origin) in enumerate(zip(indices, origins, strict=True)):
        releases = [
            replace(
                release,
                released=release.released if day < origin or place == index else None,
                reports=[at for at in release.reports if at < origin],
                reports_by_date=[at for at in release.reports_by_date if at < origin],
            )
            for place, (release, day) in enumerate(zip(project.releases, days, strict=True))
        ]
        then = forecast(replace(project, releases=releases), index, origin, origin)
        assert then.expected[0] == pytest.approx(together.expected[row], rel=1e-8)
        assert then.shape[0] == pytest.approx(together.shape[row], rel=1e-8)


def by_date(days, until, rate_a_week=7):
    times = np.arange(days[0], until, 7 / rate_a_week)
    owners = np.searchsorted(days, times, side="right") - 1
    releases = [ReleaseRecord(day, (), times[owners == i]) for i, day in enumerate(days)]
    return ProjectRecord(releases, days[0], assigns_by_date=True)


def test_by_date_a_release_gets_the_projects_reports_until_the_next_is_due(trained):
    days = np.arange(0, 1401, 70.0)
    forecast = corrected_forecast(by_date(days, 1414), [0, 19, 20], 1414, *trained)
    assert forecast.is_replaced.tolist() == [True, True, False]
    assert not forecast.expected[:2].any()
    # The next is due in eight weeks, at seven reports a week.
    bands = forecast.bands([4, 52])[2]
    assert bands.median == pytest.approx([28, 56], rel=0.25)
    assert forecast.weeks_to_next[2] == pytest.approx(8, abs=0.5)
    assert forecast.if_kept.expected[2, KNOTS == 52] == pytest.approx(7 * 52, rel=0.05)


def test_by_date_any_later_release_replaces_one_and_a_planned_one_waits_for_its_day(trained):
    releases = [ReleaseRecord(day, (), np.arange(100.0, 200)) for day in (100, 50, 100, 291, None)]
    releases[-1] = ReleaseRecord(None, [150])
    project = ProjectRecord(releases, assigns_by_date=True)
    forecast = corrected_forecast(project, range(4), 200, *trained)
    assert forecast.is_replaced.tolist() == [True, True, False, False]
    only_by_date = replace(project, releases=releases[:4])
    planned = corrected_forecast(only_by_date, 3, 200, *trained).expected[0]
    assert planned[KNOTS == 13] == 0 < planned[KNOTS == 19]


def test_the_wait_for_a_release_is_that_of_students_t_given_the_time_passed():
    rng = np.random.default_rng(0)
    days = np.cumsum(rng.integers(5, 200, 15)).astype(float)
    origins = days[-1] + rng.uniform(1, 2000, 20)
    mean, variance = log_gap_moments(days, origins)
    log_gap = stats.t(4, mean[:, None], np.sqrt(variance / 2)[:, None])
    passed, waits = (origins[:, None] - days[-1]) / 7, weeks_to_next_release(days, origins)
    longer = log_gap.sf(np.log(passed + waits)) / log_gap.sf(np.log(passed))
    assert longer == pytest.approx(np.tile((np.arange(32) + 0.5) / 32, (20, 1)), rel=1e-6)


def test_the_gamma_shape_inverts_its_spread():
    shapes = np.geomspace(0.2, 1000, 30)
    assert _gamma_shape(np.log(shapes) - special.digamma(shapes)) == pytest.approx(
        shapes, rel=0.015
    )


def test_the_loss_is_scipys_likelihood_plus_the_medians_error_and_has_that_gradient(trained):
    coefficients, correction = trained
    lessons = next(lessons_of(simulate(3), END - 1200, coefficients))
    so_far, shapes = corrected(correction, lessons.inputs)
    mean = np.diff(so_far, prepend=0) @ IN_PERIOD.T
    shape = shapes[:, np.searchsorted(KNOTS[1:], ENDS)]
    log_median = np.log(rough_median(mean, shape) + 0.8)
    error = (log_median + np.hypot(log_median, 0.1)) / 2 - np.log1p(lessons.outcome)
    each = 3 * np.sqrt(error**2 + 0.5)
    each -= stats.nbinom.logpmf(lessons.outcome, shape, shape / (shape + mean))
    value, gradient = loss(correction, lessons)
    assert value == pytest.approx(np.nansum(each * WEIGHTS * lessons.weight[:, None]))

    def moved(step, direction):
        hidden, output = np.split(step * direction, [correction.hidden.size])
        hidden = correction.hidden + hidden.reshape(correction.hidden.shape)
        output = correction.output + output.reshape(correction.output.shape)
        return loss(replace(correction, hidden=hidden, output=output), lessons)[0]

    for direction in np.random.default_rng(0).normal(size=(5, len(gradient))):
        [slope] = optimize.approx_fprime([0.0], moved, 1e-8, direction)
        assert gradient @ direction == pytest.approx(slope, rel=1e-3)


def test_unobserved_weeks_are_not_weeks_without_reports():

    level = np.array([name == "rate.level" for name in COEFFICIENT_NAMES], dtype=float)
    days = np.arange(0, 1000, 100.0)
    reports = [day + np.arange(0, 2000, 2.0) for day in days]

    def rate(observed_from, cut):
        timeline = Timeline.of(days, [t[t >= cut] for t in reports], observed_from=observed_from)
        return pooled_forecast(timeline, 9, 1000, level).expected[0, KNOTS == 13] / 13

    assert rate(-np.inf, 0) == pytest.approx(3.5, rel=0.3)
    assert rate(950, 950) > 1.5 * rate(-np.inf, 950)


@pytest.mark.parametrize(
    ("days", "start"),
    [
        ([5.5], 5),
        ([0, 900], 900),
        ([0, 3, 900, 901, 910, 930], 900),
        (range(0, 2000, 7), 0),
        (np.arange(60) ** 2, 0),
    ],
)
def test_an_undated_release_starts_with_its_first_report_that_is_no_stray(days, start):
    assert start_of_reports(np.array(days, dtype=float)) == start


def test_a_correction_is_stored_exactly_and_bad_input_is_refused(trained):
    coefficients, correction = trained
    named = correction.to_dict()
    for ours, theirs in zip(
        vars(Correction.from_dict(named)).values(), vars(correction).values(), strict=True
    ):
        assert np.array_equal(ours, theirs)
    project = ProjectRecord([ReleaseRecord(0, [1, 2]), ReleaseRecord(None, [50])])
    for call, message in [
        (lambda: Correction.from_dict(named | {"input.luck": []}), "input.luck"),
        (lambda: Correction.from_dict(named | {"bias": [0]}), "differ in length"),
        (lambda: Correction.from_dict(named | {"bias": [np.nan] * 12}), "implausibly"),
        (lambda: corrected_forecast(project, 2, 10, *trained), "indices"),
        (lambda: corrected_forecast(project, 0, np.nan, *trained), "finite"),
        (lambda: corrected_forecast(project, 1, 10, *trained), "needs a report"),
        (lambda: derive_correction([[(project, 500)]], coefficients), "at least 2000"),
    ]:
        with pytest.raises(ValueError, match=message):
            call()
