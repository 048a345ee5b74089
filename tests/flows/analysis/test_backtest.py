from dataclasses import replace
from datetime import UTC, datetime, time, timedelta

import numpy as np
import pyarrow as pa
import pytest

from srgm_flows.analysis.forecasting.backtest import backtest_project, scores_of
from srgm_flows.analysis.forecasting.forecasts import forecast_releases
from srgm_flows.analysis.forecasting.learning import learn
from srgm_flows.analysis.forecasting.registry import method_names
from srgm_flows.settings.forecast import HORIZONS
from tests.support.past import histories_of, invent, real_histories, write_exports

BANDS = ("median", "lo50", "hi50", "lo90", "hi90")
APACHE = ("activemq", "hadoop", "hdfs", "mapreduce", "zookeeper")
PROJECTS = {"kite": invent(1), "lark": invent(2)}


@pytest.fixture(scope="module")
def replayed(tmp_path_factory):
    """The rows of kite's backtest, made with the whole history of both projects at hand."""
    folder = tmp_path_factory.mktemp("whole")
    config = "".join(write_exports(folder, name, *data) for name, data in PROJECTS.items())
    histories = histories_of(config, folder)
    return backtest_project(histories[0], learn(histories), HORIZONS)["backtests"].to_pylist()


@pytest.mark.parametrize(("release", "week"), [("1.0", 4), ("1.4", 13), ("1.5", 52)])
def test_a_run_that_knows_nothing_after_the_origin_publishes_the_backtests_forecast(
    replayed, tmp_path, release, week
):
    rows = [row for row in replayed if (row["release"], row["origin_week"]) == (release, week)]
    day = rows[0]["origin_date"]
    config = "".join(
        write_exports(
            tmp_path,
            name,
            [report for report in reports if report[1].date() < day],
            [shipped for shipped in releases if shipped[1] < day],
            as_of=day,
        )
        for name, (reports, releases) in PROJECTS.items()
    )
    histories = histories_of(config, tmp_path)
    published = {
        (row["method"], row["horizon_weeks"]): [row[name] for name in BANDS]
        for row in forecast_releases(histories[0], {}, learn(histories))["forecasts"].to_pylist()
        if row["release"] == release
    }
    answered = [row for row in rows if row["median"] is not None]
    for row in answered:
        bands = published[row["method"], row["horizon_weeks"]]
        assert bands == pytest.approx([row[name] for name in BANDS], rel=1e-9), row["method"]
    methods = {row["method"] for row in answered}
    assert {method for method, _ in published} == methods
    if week == 52:
        assert methods == set(method_names())


def test_cases_and_outcomes_are_those_of_the_definition(replayed):
    reports, releases = PROJECTS["kite"]
    as_of, expected = max(at for _, at in reports), {}
    first_day = min(at for _, at in reports).date()
    for name, day, _ in releases:
        for week in (4, 13, 26, 52):
            origin = datetime.combine(day, time()) + timedelta(weeks=week)
            ahead = [
                (at - origin) / timedelta(weeks=1) for release, at in reports if release == name
            ]
            if sum(w < 0 for w in ahead) >= 10 and origin + timedelta(weeks=26) <= as_of:
                observed = min((origin.date() - first_day).days / 7, 13)
                naive = pytest.approx(26 / observed * sum(-13 <= w < 0 for w in ahead))
                expected[name, week] = (sum(0 <= w < 26 for w in ahead), naive)
    found = {
        (row["release"], row["origin_week"]): (row["actual"], row["median"])
        for row in replayed
        if (row["method"], row["horizon_weeks"]) == ("naive", 26)
    }
    assert found == expected
    assert len(found) > 25


def pooled_scores(histories):
    learned = learn(histories)
    results = [backtest_project(history, learned, methods=["pooled"]) for history in histories]
    return scores_of(pa.concat_tables(r["backtests"] for r in results), 26, "pooled")


def test_pooled_meets_its_targets_on_apache_projects_it_never_saw(shared):
    histories = [real_histories(shared)[name] for name in APACHE]
    assert all("held out" in start.source for start in learn(histories).starts.values())
    scores = pooled_scores(histories)
    assert scores.cases == scores.answered == 890
    assert scores.log_error < 0.48
    assert 0.87 <= scores.coverage90 <= 0.95


def test_a_real_project_cut_off_at_an_origin_gets_the_backtests_forecast(shared):
    whole = real_histories(shared)["zookeeper"]
    rows = backtest_project(whole, learn([whole]), methods=["pooled"])["backtests"].to_pylist()
    pooled_only = whole.rules.forecast.model_copy(update={"methods": ()})
    rules = whole.rules.model_copy(update={"forecast": pooled_only})
    for row in rows[::12]:
        day = row["origin_date"]
        releases = tuple(
            replace(r, reported_at=r.reported_at[r.reported_at < np.datetime64(day)])
            for r in whole.releases
            if r.release_date and r.release_date < day
        )
        cut = replace(
            whole, as_of=datetime.combine(day, time(), UTC), rules=rules, releases=releases
        )
        outlooks = forecast_releases(cut, {}, learn([cut]))["outlooks"].to_pylist()
        [outlook] = [o for o in outlooks if o["release"] == row["release"]]
        assert [outlook[name] for name in BANDS] == [row[name] for name in BANDS]
