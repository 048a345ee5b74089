"""Weeks, clocks and fitting windows. All issues here are invented."""

from collections import Counter
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from srgm_core.forecast._record import start_of_reports
from srgm_flows.warehouse.histories import load_histories
from tests.support.counting import counted, issue, release

RELEASED = datetime(2020, 1, 6, tzinfo=UTC)
ONE = [release("1", "2020-01-06")]


def week(number):
    return RELEASED + timedelta(weeks=number)


def history(folder, weeks, releases=ONE, **settings):
    with counted(folder, [issue(week(w), "1") for w in weeks], releases, **settings) as draft:
        return load_histories(draft.connection)[0].releases[0]


def test_week_zero_starts_at_midnight_utc_on_release_day(tmp_path):
    moments = ["2020-01-05T23:59:59", "2020-01-06", "2020-01-06T00:30+01:00", "2020-01-13"]
    with counted(tmp_path, [issue(moment, "1") for moment in moments], ONE) as draft:
        found = draft.connection.sql(
            "select week, week_start::text, detected, cum_detected, is_complete from weekly_counts"
        ).fetchall()
    assert found == [
        (-1, "2019-12-30", 2, 2, True),
        (0, "2020-01-06", 1, 3, True),
        (1, "2020-01-13", 1, 4, False),
    ]


@pytest.mark.parametrize(
    ("weeks", "settings", "first_week", "detected"),
    [
        ([-2, 0, 1.5], {}, -2, [1, 0, 1]),  # files end at their newest report, mid-week
        ([2], {"as_of": week(4)}, 0, [0, 0, 1, 0]),
        ([-90, -27, -25], {"as_of": week(-23)}, -26, [2, 1, 0]),
        ([-3, 0, 1], {"as_of": week(2), "cleaning": {"clock": "release_day"}}, 0, [2, 1]),
        ([0], {"as_of": week(100)}, 0, [1] + [0] * 26),
        ([0], {"tracker_time": week(3), "as_of": week(9)}, 0, [1, 0, 0]),
        ([-40], {"as_of": week(-30)}, -26, []),
    ],
)
def test_fitting_window(tmp_path, weeks, settings, first_week, detected):
    series = history(tmp_path, weeks, **settings).series
    assert (series.first_week, series.detected.tolist()) == (first_week, detected)


def test_an_undated_release_is_anchored_on_its_first_report(tmp_path):
    found = history(tmp_path, [10, 12], releases=[], as_of=week(13.5))
    assert (found.release_date, found.anchor_date) == (None, week(10).date())
    assert (found.series.detected.tolist(), found.now) == ([1, 0, 1], 3.5)


@pytest.mark.parametrize(
    ("weeks", "as_of", "reason"),
    [
        ([0] * 9 + [5], 5.5, "too_few_defects"),
        ([0] * 10, 4.9, "too_few_weeks"),
        ([0] * 10, 5, None),
        ([-9] * 10, -2, None),
    ],
)
def test_small_releases_are_listed_with_their_reason(tmp_path, weeks, as_of, reason):
    with counted(tmp_path, [issue(week(w), "1") for w in weeks], ONE, as_of=week(as_of)) as draft:
        found = draft.connection.sql("select not_fitted_reason, is_upcoming from releases")
        assert found.fetchall() == [(reason, as_of < 0)]


def test_resolutions_count_only_when_they_stand(tmp_path):
    issues = [
        issue(week(0), "1", status="Closed", resolved_at=week(40)),
        issue(week(1), "1", status="Closed", resolved_at=week(-5)),
        issue(week(0), "1", status="Reopened", resolved_at=week(2)),
        issue(week(0), "1", status="Closed", resolved_at=week(90)),
        issue(week(0), "1", status="Closed"),
    ]
    with counted(tmp_path, issues, ONE, as_of=week(50)) as draft:
        series = load_histories(draft.connection)[0].releases[0].series
    assert np.flatnonzero(series.resolved).tolist() == [1, 40]
    assert (len(series.detected), len(series.resolved)) == (28, 50)


@pytest.mark.parametrize("seed", range(3))
def test_counts_equal_a_plain_tally(tmp_path, seed):
    random = np.random.default_rng(seed)
    days = {str(n): RELEASED + timedelta(days=int(random.integers(400))) for n in range(5)}
    reports = [
        (week(random.uniform(-60, 150)), random.choice(list(days), random.integers(3)).tolist())
        for _ in range(300)
    ]
    expected = Counter(
        (name, (moment - days[name]) // timedelta(weeks=1))
        for moment, names in reports
        for name in set(names)
    )
    releases = [release(name, str(day.date())) for name, day in days.items()]
    with counted(tmp_path, [issue(m, *names) for m, names in reports], releases) as draft:
        found = draft.connection.sql("select release, week, detected from weekly_counts").fetchall()
    assert {(name, w): count for name, w, count in found if count} == expected


@pytest.mark.parametrize(
    ("weeks", "settings", "first_week", "counts"),
    [
        # Two years of silence, then two reports a week, is an export that was cut off.
        (np.arange(100, 120, 0.5), {}, 100, [2] * 19),
        # Strays from before the data begin fall into the first week.
        ([1, 30, *np.arange(100, 120, 0.5)], {}, 100, [4] + [2] * 18),
        # Two quiet weeks before a report a week may be chance.
        (range(2, 20), {}, 0, [0, 0] + [1] * 17),
        (range(2, 20), {"observed_from": "2020-02-10"}, 5, [1] * 14),
        (range(100, 120), {"observed_from": "2019-01-01"}, 0, [0] * 100 + [1] * 19),
    ],
)
def test_weeks_before_the_data_begin_are_not_fitted(tmp_path, weeks, settings, first_week, counts):
    series = history(tmp_path, weeks, cleaning=settings).series
    assert (series.first_week, series.detected.tolist()) == (first_week, counts)


def test_an_undated_release_starts_where_the_forecast_takes_it_to(tmp_path):
    rng = np.random.default_rng(0)
    weeks = {
        str(name): np.append(rng.gamma(1, 15, rng.integers(1, 30)), -rng.uniform(0, 300, name % 4))
        for name in range(40)
    }
    issues = [issue(week(w), name) for name, own in weeks.items() for w in own]
    with counted(tmp_path, issues) as draft:
        releases = load_histories(draft.connection)[0].releases
    starts = [(r.anchor_date - RELEASED.date()).days for r in releases]
    assert starts == [start_of_reports(7 * weeks[r.release]) for r in releases]
    assert np.mean(np.array(starts) > -100) > 0.8
