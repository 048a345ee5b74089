"""Measuring the model's inputs from invented releases, and the table of results."""

from dataclasses import replace
from datetime import UTC, date, datetime, timedelta

import numpy as np
import pytest

from srgm_core.availability import Cluster, Parameters, cluster_outlook, steady_state
from srgm_flows.analysis.availability.evidence import gather_evidence
from srgm_flows.analysis.availability.scenarios import availability_result, release_availability
from srgm_flows.domain.catalog import from_rows
from srgm_flows.domain.histories import ProjectHistory, ReleaseHistory, ReleaseSeries
from srgm_flows.settings.availability import AvailabilitySettings
from srgm_flows.settings.project import Rules

RELEASED = date(2020, 1, 1)
AS_OF = datetime(2020, 4, 10, tzinfo=UTC)  # day 100
# The day of each report and of its fix: 60 days open in all, and 40 more for the last two.
BUGS = [(0, 10), (10, 20), (20, 30), (30, 40), (40, 60), (70, None), (90, None)]


def project(bugs=BUGS, undated=0, cleaning=None, **settings):
    def moments(days):
        days = [None if day is None else RELEASED + timedelta(int(day)) for day in days]
        return np.array(days, "datetime64[us]")

    none = np.zeros(0, np.int64)
    release = ReleaseHistory(
        series=ReleaseSeries("p", "1.0", 0, none, none),
        release_date=RELEASED,
        anchor_date=RELEASED,
        is_fittable=False,
        now=100 / 7,
        reported_at=moments(reported for reported, _ in bugs),
        resolved_at=moments(fixed for _, fixed in bugs),
        covariates={},
        resolved_undated=undated,
    )
    rules = Rules(availability=settings, cleaning=cleaning or {})
    return ProjectHistory("p", AS_OF, rules, (release,))


def chosen(residual, intensity=2.0):
    row = {"release": "1.0", "chosen_model": "gompertz", "residual": residual}
    rows = [row | {"intensity_per_week": intensity}]
    return {"release_measures": from_rows("release_measures", rows)}


def forecast(total, mean_wait_weeks):
    rows = [
        {"release": "1.0", "weeks_ahead": w, "expected": -total * np.expm1(-w / mean_wait_weeks)}
        for w in range(313)
    ]
    return {"forecast_paths": from_rows("forecast_paths", rows)}


def row_of(history, tables):
    [row] = release_availability(history, tables)["availability"].to_pylist()
    return row


def test_only_a_project_that_asks_gets_rows():
    assert release_availability(replace(project(), rules=Rules()), chosen(5)) == {}


def test_a_release_is_measured_and_its_open_bugs_count():
    row = row_of(project(), chosen(8.2))
    assert (row["status"], row["bugs"], row["open_bugs"]) == ("ok", 8, 2)
    assert row["detect_time_days"] == pytest.approx(8.2 / 2 * 7)
    assert row["debug_time_days"] == pytest.approx((60 + 40) / 5 * 0.99)
    assert row["measured_inputs"] == ["bugs", "open_bugs", "detect_time", "debug_time"]
    assert row["availability"] == pytest.approx(steady_state(Parameters(bugs=10)).availability)
    assert 9.69 < row["downtime_hours_next_year"] < row["downtime_hours_per_year"]


def test_the_forecast_stands_in_when_no_model_gives_a_residual():
    row = row_of(project(), chosen(None) | forecast(12, 20))
    assert row["bugs"] == 12
    assert row["detect_time_days"] == pytest.approx(140, rel=1e-3)
    assert "pooled forecast" in row["bugs_basis"]


def test_a_chosen_model_comes_first_and_the_forecast_is_named_beside_it():
    row = row_of(project(), chosen(3) | forecast(12, 20))
    assert row["bugs"] == 3
    assert "the pooled forecast gives 12" in row["bugs_basis"]


def test_censoring_recovers_the_fix_time_that_fixed_bugs_alone_understate():
    random = np.random.default_rng(1)
    reported = np.sort(random.integers(0, 100, 4000))
    fixed = reported + np.round(random.exponential(80, 4000))
    bugs = [(r, f if f <= 100 else None) for r, f in zip(reported, fixed, strict=True)]
    [evidence] = gather_evidence(project(bugs), {})
    assert np.mean((fixed - reported)[fixed <= 100]) < 30
    assert evidence.fix_time.value / 24 == pytest.approx(80, rel=0.08)


@pytest.mark.parametrize(
    ("history", "reason"),
    [
        (project([]), "the release has 0"),
        (project(BUGS[2:]), "the release has 3"),
        (project([(day, day) for day in range(9)]), "dated at its report"),
        (project(undated=1), "1 of the 6 fixes have no date"),
    ],
)
def test_a_fix_time_that_the_data_cannot_give_stays_the_papers(history, reason):
    [evidence] = gather_evidence(history, {})
    assert reason in evidence.fix_time.basis
    row = row_of(history, chosen(3))
    assert row["debug_time_days"] == 60
    assert "debug_time" in row["assumed_inputs"]


def test_a_resolved_bug_without_a_date_is_not_open():
    assert row_of(project(undated=1), chosen(0))["open_bugs"] == 1


def test_without_an_estimate_of_the_bugs_left_no_figure_is_invented():
    row = row_of(project(), {})
    assert (row["status"], row["bugs"], row["availability"]) == ("not_enough_data", None, None)
    best_case = steady_state(Parameters(bugs=2)).availability
    assert row["availability_open_bugs_only"] == pytest.approx(best_case)
    result = availability_result(AvailabilitySettings(), gather_evidence(project(), {})[0])
    assert result.inputs[0].source == "unknown"
    assert "best case" in result.caveats[0]


def test_what_is_set_beats_what_is_measured():
    row = row_of(project(debug_time="3d", open_bugs=7), chosen(8))
    assert (row["debug_time_days"], row["open_bugs"]) == (3, 7)
    assert row["set_inputs"] == ["open_bugs", "debug_time"]


def test_an_absurd_estimate_stops_nothing():
    assert row_of(project(), chosen(1e9))["status"] == "too_many_bugs"
    assert "detect_time" in row_of(project(), chosen(5, intensity=1e-30))["assumed_inputs"]


@pytest.mark.parametrize(
    ("history", "words"),
    [
        (project(cleaning={"preset": "ullah"}), "Only resolved issues"),
        (project([(0, None)] + [(day, day + 1) for day in range(50)]), "median of 100 days"),
    ],
)
def test_biased_measurements_carry_a_caveat(history, words):
    assert words in row_of(history, chosen(1))["caveats"][-1]


def target_for(bugs):
    """A target that this many unfixed bugs meet, and one more misses."""
    return steady_state(Parameters(bugs=bugs)).availability - 1e-6


@pytest.mark.parametrize(("tolerated", "day"), [(2, 60), (3, 40), (6, 10), (7, 0)])
def test_a_target_met_already_dates_from_the_fix_that_met_it(tolerated, day):
    row = row_of(project(target=target_for(tolerated)), chosen(0))
    assert (row["meets_target"], row["target_date"]) == (True, RELEASED + timedelta(day))


def test_a_target_ahead_is_dated_from_the_as_of_time():
    row = row_of(project(target=0.998), chosen(8))
    parameters = Parameters(bugs=8, open_bugs=2, detect_time=28 * 24, debug_time=19.8 * 24)
    hours = cluster_outlook(parameters, Cluster(target=0.998)).hours_to_target
    assert row["meets_target"] is False
    assert row["target_date"] == (AS_OF + timedelta(hours=hours)).date()
    assert row_of(project(target=0.9999), chosen(8))["target_date"] is None
