import pickle
from collections import defaultdict
from datetime import date, datetime, timedelta

import numpy as np
import pytest

from srgm_flows.analysis.fitting.posteriors import estimate_posteriors
from srgm_flows.analysis.forecasting.cases import case_at
from srgm_flows.analysis.forecasting.forecasts import forecast_releases
from srgm_flows.analysis.forecasting.learning import learn
from srgm_flows.analysis.forecasting.registry import method_names
from srgm_flows.analysis.forecasting.timelines import day_of, family, is_preview
from tests.support.past import histories_of, invent, real_histories, write_exports

AS_OF = date(2017, 12, 1)


def daily(release, start, days):
    return [(release, datetime(*start) + timedelta(days=day)) for day in range(days)]


@pytest.fixture(scope="module")
def histories(tmp_path_factory):
    folder = tmp_path_factory.mktemp("kinds")
    reports, releases = invent(1)
    reports += daily("branch", (2017, 9, 1), 80) + daily("0.1", (1999, 1, 1), 30)
    reports += daily("2.0", (2017, 11, 1), 20) + daily("1.8.1", (2017, 10, 30), 1)
    reports += daily("0.9", (2005, 1, 1), 3)
    releases += [
        ("0.1", date(1999, 1, 1), ""),
        ("1.8.1", date(2017, 10, 25), ""),
        ("1.8.2", AS_OF, ""),
        ("2.0", date(2018, 2, 1), ""),
        ("3.0", date(2025, 1, 1), ""),
        ("someday", "", ""),
    ]
    first, quiet = daily("1.0", (2017, 9, 1), 90), "forecast.tolerance = 0.5\nforecast.methods = []"
    config = (
        write_exports(folder, "kite", reports, releases, AS_OF)
        + write_exports(folder, "lark", first, [("1.0", date(2017, 9, 1), "")], AS_OF, quiet)
        + write_exports(folder, "mute", first, [("9", date(2001, 1, 1), "")], date(1990, 1, 1))
        + write_exports(folder, "undated", invent(3)[0], [("9", "", "")], AS_OF)
    )
    return histories_of(config, folder)


@pytest.fixture(scope="module")
def tables(histories):
    learned, rows = learn(histories), defaultdict(list)
    for history in histories:
        for name, table in forecast_releases(history, {}, learned).items():
            rows[name] += table.to_pylist()
    return rows


@pytest.fixture(scope="module")
def outlooks(tables):
    return {(row["project"], row["release"]): row for row in tables["outlooks"]}


def test_every_release_with_a_date_or_a_defect_gets_an_outlook_flagged_if_unusual(outlooks):
    flags = {release: row["extrapolation"] for (p, release), row in outlooks.items() if p == "kite"}
    assert flags == {
        **dict.fromkeys(["0.1", "1.0", "1.1", "1.2", "1.3", "1.4", "1.5"], "old"),
        **dict.fromkeys(["1.6", "1.7", "1.8"]),
        **dict.fromkeys(["1.8.1", "1.8.2"], "few_defects"),
        **dict.fromkeys(["2.0", "3.0"], "upcoming"),
        **dict.fromkeys(["branch", "0.9"], "undated"),
    }


def test_the_answers_are_sensible_at_the_extremes(outlooks):
    dead, first = outlooks["kite", "0.1"], outlooks["lark", "1.0"]
    assert (dead["hi90"], dead["safe_status"], dead["safe_date"]) == (0, "now", AS_OF)
    assert dead["p_defect_free"] > 0.99
    # It has had 7 reports a week for a quarter.
    assert 30 < first["median"] < 7 * 26
    assert first["p_defect_free"] < 0.1
    assert outlooks["kite", "2.0"]["safe_date"] > date(2018, 2, 1)
    assert outlooks["kite", "3.0"]["safe_status"] == "not_in_sight"
    assert outlooks["kite", "branch"]["safe_status"] is None
    assert outlooks["kite", "0.9"]["safe_status"] == "now"
    assert outlooks["undated", "1.8"]["safe_status"] == "later"
    assert outlooks["undated", "1.8"]["lo90"] > outlooks["undated", "1.0"]["hi90"]


def test_bands_are_nested_and_never_fall_or_narrow_for_any_method(tables):
    bands = defaultdict(list)
    for row in sorted(tables["forecasts"], key=lambda row: row["horizon_weeks"]):
        ends = [row[name] for name in ("lo90", "lo50", "median", "hi50", "hi90")]
        bands[row["project"], row["release"], row["method"]].append(ends)
    assert {method for _, _, method in bands} == set(method_names())
    assert {method for project, _, method in bands if project == "lark"} == {"pooled"}
    ends = np.array(list(bands.values()))
    assert (np.diff(ends, axis=2) >= 0).all()
    for values in (ends, ends[..., 4] - ends[..., 0], ends[..., 3] - ends[..., 1]):
        assert (np.diff(values, axis=1) >= 0).all()


@pytest.mark.parametrize("key", [("kite", "1.6"), ("lark", "1.0")])
def test_the_headline_follows_from_the_published_path(tables, outlooks, key):
    path = [row for row in tables["forecast_paths"] if (row["project"], row["release"]) == key]
    weeks, expected, shape = ([r[c] for r in path] for c in ("weeks_ahead", "expected", "shape"))

    def chance(day):
        start, end = day / 7, day / 7 + 4
        mean = np.interp(end, weeks, expected) - np.interp(start, weeks, expected)
        return (1 + mean / np.interp(end, weeks, shape)) ** -np.interp(end, weeks, shape)

    outlook = outlooks[key]
    wait = (outlook["safe_date"] - AS_OF).days
    assert outlook["p_defect_free"] == pytest.approx(chance(0))
    assert chance(wait - 1) < 1 - outlook["tolerance"] <= chance(wait)
    assert outlook["median"] == path[weeks.index(26)]["median"]


def test_the_simulated_effect_of_churn_is_published(tables):
    effects = {row["parameter"]: row for row in tables["covariate_effects"]}
    assert effects["a"]["lo90"] > 0
    assert effects["b"]["lo90"] < 0 < effects["b"]["hi90"]


def test_what_is_learned_pickles_alike_whatever_the_order(histories):
    assert pickle.dumps(learn(histories)) == pickle.dumps(learn(histories[::-1]))


def test_a_case_at_the_as_of_time_has_the_window_that_the_sql_counted(histories):
    for history in histories:
        for release in (r for r in history.releases if r.anchor_date):
            case = case_at(release, day_of(history.as_of), history.rules.cleaning)
            assert case.counts.tolist() == release.series.detected.tolist()
            assert case.is_fittable == release.is_fittable


def test_the_change_of_rate_is_estimated_only_with_weeks_on_both_sides(histories):
    series = [r.series for r in histories[0].releases if r.release in ("1.3", "2.0", "branch")]
    tables = estimate_posteriors(series, histories[0].rules, 1)
    quantities = defaultdict(set)
    for row in tables["posteriors"].to_pylist():
        quantities[row["release"], row["model"]].add(row["quantity"])
    plain = {"a", "b", "residual"}
    assert quantities == {
        **{(release, "goel_okumoto"): plain for release in ("1.3", "2.0", "branch")},
        **{("1.3", model): plain | {"b_after"} for model in ("rate_change", "rate_change_poster")},
    }
    assert sum(tables["regimes"]["probability_now"].to_pylist()) == pytest.approx(3)


def test_firefox_5_to_22_each_have_a_posterior_and_later_ones_have_more_defects(shared):
    firefox = real_histories(shared)["firefox"]
    releases = [r for r in firefox.releases if 5 <= int(r.release) <= 22]
    rows = estimate_posteriors([r.series for r in releases], firefox.rules, 1)["posteriors"]
    totals = [r for r in rows.to_pylist() if (r["model"], r["quantity"]) == ("rate_change", "a")]
    assert [row["release"] for row in totals] == [str(number) for number in range(5, 23)]
    for row, release in zip(totals, releases, strict=True):
        assert row["hi90"] > release.series.detected.sum()
    assert max(row["median"] for row in totals[:5]) < min(row["median"] for row in totals[7:])


@pytest.mark.parametrize(
    ("name", "its_family", "its_preview"),
    [
        ("2.7.1", "", False),
        ("v2.0.0-rc.1", "", True),
        ("release-4.0 M4", "", True),
        ("3.13.0b2", "", True),
        ("1.0.2a", "", False),
        ("0.9.0-incubating", "", False),
        ("5.1.RELEASE", "", False),
        ("Servlet Resolver 2.1", "servlet resolver", False),
        ("alpha-tools-v1.2", "alpha-tools", False),
        ("Avocet", None, False),
    ],
)
def test_names_are_read(name, its_family, its_preview):
    assert (family(name), is_preview(name)) == (its_family, its_preview)
