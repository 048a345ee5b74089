"""Each query of sql/examples, on invented rows whose answer is worked out in the test."""

import math
from datetime import date, datetime, timedelta
from functools import partial
from pathlib import Path

import pytest

from srgm_flows.warehouse import published
from tests.support.invented_rows import empty_warehouse, insert, insert_fit

EXAMPLES = {path.stem: path for path in (Path(__file__).parents[2] / "sql/examples").glob("*.sql")}
AS_OF = datetime(2024, 1, 1)
RELEASE_DAY = date(2023, 1, 2)


def ago(days):
    return AS_OF - timedelta(days)


@pytest.fixture(scope="module")
def empty(tmp_path_factory):
    with empty_warehouse(tmp_path_factory.mktemp("examples")) as connection:
        yield connection


@pytest.fixture
def db(empty):
    empty.begin()
    insert(empty, "projects", "project as_of share_no_resolution_time", ("p", AS_OF, 0.0))
    yield empty
    empty.rollback()


@pytest.fixture
def add(db):
    return partial(insert, db, project="p")


@pytest.fixture
def answer(db, request):
    """Run the example that the test is named after, and return those columns of its rows."""

    def run(columns):
        query = EXAMPLES[request.node.name.removeprefix("test_")].read_text(encoding="utf-8")
        rows = published.records(db, query)
        return [tuple(row[column] for column in columns.split()) for row in rows]

    return run


@pytest.fixture
def chosen_curves(db, add):
    """Release 2 has the chosen curve 100 (1 - 2^-t), and its clock starts a week before release."""
    dates = {"release_date": RELEASE_DAY, "anchor_date": RELEASE_DAY}
    columns = "release release_order first_week last_week"
    add("releases", columns, ("1", 1, 0, 9), ("2", 2, -1, 1), ("3", 3, 0, 9), **dates)
    for release, a in (("1", 8), ("2", 100), ("3", 8)):
        insert_fit(db, "goel_okumoto", {"a": a, "b": math.log(2)}, total=a, release=release)
        add("selections", "release is_chosen", (release, release != "3"), model="goel_okumoto")


@pytest.mark.parametrize("name", sorted(EXAMPLES))
def test_each_example_asks_a_question_and_has_a_test(name, empty):
    query = EXAMPLES[name].read_text(encoding="utf-8")
    assert query.startswith("-- ") and "?" in query.splitlines()[0]
    assert f"test_{name}" in globals()
    assert empty.sql(query).fetchall() == []


def test_changes_since_last_week(add, answer, db):
    def history(days, *rows):
        run = {"run_id": f"{ago(days):%Y%m%d}", "run_at": ago(days)}
        add("release_history", "release defects_seen", *rows, **run)

    today = [("same", 5), ("grew", 9), ("new", 1)]
    add("release_summary", "release defects_seen", *today)
    history(0, *today)
    assert answer("release") == []
    history(3, ("same", 5), ("grew", 8), ("new", 1))
    assert answer("release new_defects") == [("grew", 1)]
    history(7, ("same", 5), ("grew", 6), ("gone", 2))
    history(8, ("same", 1))
    assert answer("release new_defects") == [("grew", 3), ("gone", -2), ("new", 1)]
    assert set(answer("compared_with")) == {(ago(7).date(),), (None,)}


def test_safe_releases(add, answer):
    columns = "release release_order release_date safe_status"
    shipped = [("1.8", 1, "now"), ("1.9", 2, "now"), ("1.10", 3, "later")]
    rows = [(name, order, RELEASE_DAY, status) for name, order, status in shipped]
    rows += [("2.0", 4, date(2024, 6, 1), "now"), ("branch", 5, None, "now")]
    add("release_summary", columns, *rows, as_of=AS_OF)
    add("release_summary", columns, ("0.1", 1, RELEASE_DAY, "later"), as_of=AS_OF, project="q")
    assert answer("release safe_status") == [("1.10", "later"), ("1.9", "now"), ("0.1", "later")]


def test_method_to_trust(add, answer):
    columns = "method origin_week median lo90 hi90 actual"
    add(
        "backtests",
        columns,
        ("pooled", 4, 0, 0, 1, 0),
        ("pooled", 13, 99, 50, 150, 9),
        ("picky", 4, 1, 0, 2, 0),
        ("picky", 13, None, None, None, 9),
        release="1",
        horizon_weeks=26,
    )
    add("backtests", columns, ("pooled", 4, 999, 0, 1, 0), release="1", horizon_weeks=4)
    # ln 10 / 2 = 1.151 and ln 2 = 0.693: picky has the lower error, and is worse where it answers.
    assert answer("method answered mean_log_error pooled_on_same_cases coverage90") == [
        ("pooled", 2, 1.151, 1.151, 0.5),
        ("picky", 1, 0.693, 0.0, 1.0),
    ]


def test_exclusions(add, answer):
    reasons = [None, "duplicate", "no_release", "no_release"]
    rows = [(f"K-{n}", ago(n), reason) for n, reason in enumerate(reasons)]
    add("issues", "issue_key created_at exclusion_reason", *rows)
    assert answer("exclusion_reason issues percent_of_extracted newest_example") == [
        ("no_release", 2, 50, "K-2"),
        ("duplicate", 1, 25, "K-1"),
    ]


def test_slowest_backlogs(add, answer):
    add("releases", "release open_defects", ("quick", 6), ("slow", 5), ("stuck", 5), ("small", 4))
    fixes = [("quick", ago(1))] * 3 + [("slow", ago(181)), ("slow", None), ("stuck", ago(183))]
    add("issue_releases", "release resolved_at", *fixes)
    add("projects", "as_of share_no_resolution_time", (AS_OF, 0.4), project="vague")
    add("releases", "release open_defects", ("undated fixes", 9), project="vague")
    add("backlogs", "release clear_status", ("stuck", "stalled"))
    assert answer("release weeks_to_clear model_status") == [
        ("stuck", None, "stalled"),
        ("slow", 130, None),
        ("quick", 52, None),
    ]


def test_troubled_components(add, answer):
    add(
        "issues",
        "components created_at severity is_resolved exclusion_reason",
        (["z", "a"], ago(1), "blocker", False, None),
        (["z"], ago(300), None, True, None),
        (["z", "old"], ago(400), "blocker", False, None),
        (["z"], ago(800), "blocker", False, None),
        (["z"], ago(1), "blocker", False, "duplicate"),
        ([], ago(1), "minor", True, None),
        (["b", "c", "d"], ago(1), "minor", True, None),
    )
    assert answer("component") == [("z",), ("(none)",), ("a",), ("b",), ("c",)]
    assert answer("defects severe still_open year_before")[0] == (2, 1, 1, 1)


def test_time_to_resolve(add, answer):
    columns = "severity created_at resolved_at is_resolved"
    known = [("minor", ago(500), ago(500 - days), True) for days in (7, 20, 100)]
    still_open, undated = ("minor", ago(500), None, False), ("minor", ago(500), None, True)
    young, severe = ("minor", ago(9), ago(8), True), ("blocker", ago(500), ago(499), True)
    add("issues", columns, *known, still_open, undated, young, severe)
    add("projects", "as_of share_no_resolution_time", (AS_OF, 0.4), project="vague")
    add("issues", columns, severe, project="vague")
    assert answer("severity defects percent_in_7_days percent_in_30_days percent_in_a_year") == [
        ("blocker", 1, 100, 100, 100),
        ("minor", 4, 25, 50, 75),
    ]


def test_releases_at_the_same_age(add, answer):
    columns = "release release_order current_week"
    rows = [("1.9", 1, 90), ("1.10", 2, 50), ("1.11", 3, 26), ("young", 4, 25)]
    add("releases", columns, *rows, release_date=RELEASE_DAY, first_week=0)
    add("releases", columns, ("before the data", 0, 200), release_date=RELEASE_DAY, first_week=50)
    add("releases", columns, ("undated", 5, 90), first_week=0)
    weeks = [("1.9", -1, 1), ("1.9", 0, 2), ("1.9", 25, 4), ("1.9", 26, 8), ("1.11", 3, 1)]
    add("weekly_counts", "release week detected", *weeks)
    assert answer("release before_release in_26_weeks usual_in_26_weeks") == [
        ("1.9", 1, 6, None),
        ("1.10", 0, 0, 6),
        ("1.11", 0, 1, 3),
    ]


def test_data_to_doubt(add, answer):
    fresh = {"as_of": datetime.now(), "extracted_at": datetime.now()}
    columns = "project warnings last_error share_no_release"
    add("projects", columns, ("fine", [], None, 0.2), ("bad", ["cut short"], "503", 0.3), **fresh)
    assert answer("project doubt") == [
        ("bad", "cut short"),
        ("bad", "over a quarter of the bugs name no release"),
        ("bad", "the last read failed: 503"),
        ("p", "never read"),
        ("p", "the answers are more than a week old"),
    ]


def test_why_no_model(add, answer):
    add("release_summary", "release status", ("1", "not_enough_data"), ("2", "ok"))
    rejections = [("b", "poor_fit", 9), ("a", "poor_fit", 8), ("c", "unstable", 12)]
    for release in "12":
        add("selections", "model reason rejected_week", *rejections, release=release)
    assert answer("release reason models last_rejected_week") == [
        ("1", "poor_fit", "a, b", 9),
        ("1", "unstable", "c", 12),
    ]


def test_best_predicting_models(add, answer):
    columns = "model pre_at_end rank_at_end"
    rows = [("a", -0.5, 2), ("a", 0.3, 1), ("b", 0.1, 1), ("b", None, None)]
    add("validation", columns, *rows, is_alive=False, actual=10)
    add("validation", columns, ("b", 9.0, 1), is_alive=True, actual=10)
    add("validation", columns, ("b", 9.0, 1), is_alive=False, actual=9)
    assert answer("model releases answered median_absolute_error median_error times_best") == [
        ("b", 2, 1, 0.1, 0.1, 1),
        ("a", 2, 2, 0.4, -0.1, 1),
    ]


def test_forecasts_that_came_due(add, answer):
    columns = "release as_of forecast_lo90 forecast_hi90"
    made = [("1", ago(60), 0, 9), ("1", ago(40), 0, 1), ("1", ago(27), 0, 9), ("2", ago(28), 0, 1)]
    add("release_history", columns, *made, forecast_weeks=4)
    reports = [(str(days), ago(days)) for days in (40, 39, 12, 11)]
    add("issue_releases", "issue_key created_at", *reports, release="1")
    assert answer("release made_at actual is_inside_interval") == [
        ("1", ago(40), 2, False),
        ("2", ago(28), 0, True),
    ]


@pytest.mark.usefixtures("chosen_curves")
def test_curve_against_counts(add, answer):
    weeks = [(week, RELEASE_DAY + timedelta(weeks=week)) for week in range(-2, 3)]
    for release in "123":
        add("weekly_counts", "week week_start", *weeks, release=release)
    assert answer("release week fitted") == [("2", -1, 50), ("2", 0, 75), ("2", 1, 87.5)]


@pytest.mark.usefixtures("chosen_curves")
def test_reliability_by_waiting(answer):
    rows = answer("release wait_weeks reports_a_week defects_left reliability")
    assert [row[:2] for row in rows] == [(r, wait) for r in "21" for wait in (0, 13, 26, 52)]
    assert rows[0][2:] == (round(50 * math.log(2), 2), 50, 0)
    assert rows[1][4] == round(math.exp(-100 * (2**-14 - 2**-18)), 3)


def test_models_that_disagree(add, answer, db):
    add("releases", "release anchor_date first_week", ("1", ago(7 * 26).date(), 0))
    insert_fit(db, "goel_okumoto", {"a": 100, "b": math.log(2) / 26}, method="mle")
    insert_fit(db, "musa_okumoto", {"a": 100, "b": 1 / 26}, method="mle")
    insert_fit(db, "goel_okumoto", {"a": 9000, "b": 0.01}, method="lse")
    add(
        "forecasts", "method horizon_weeks median", ("pooled", 26, 7), ("pooled", 4, 1), release="1"
    )
    assert answer("models fewest most gloomiest_model pooled_forecast") == [
        (2, 25, round(100 * math.log(3 / 2), 1), "musa_okumoto", 7)
    ]


def test_release_to_run(add, answer):
    add("advice", "recommended line reason", ("1.1", "1", "Run 1.1."))
    add("lines", "line line_order", ("0", 1), ("1", 2), ("2", 3))
    states = [
        ("0", "unmaintained", "Old."),
        ("1", "maintained", "Patched."),
        ("2", "maintained", "New."),
    ]
    add("line_outlooks", "line maintenance maintenance_reason", *states)
    forecasts = [(13, True, 2), (13, False, 9), (26, True, 4)]
    add("line_forecasts", "horizon_weeks is_serious median", *forecasts, line="1")
    assert answer("line is_recommended serious_in_13_weeks reason") == [
        ("2", False, None, "New."),
        ("1", True, 2, "Run 1.1."),
    ]


def test_what_each_patch_fixes(add, answer):
    add("issues", "issue_key is_serious", ("a", True), ("b", False), ("c", True))
    fixes = [("a", "1.0.9", "09"), ("b", "1.0.9", "09"), ("c", "1.0.10", "10")]
    add("issue_fixes", "issue_key fix_version version_key", *fixes, line="1.0", kind="patch")
    add("issue_fixes", "issue_key fix_version", ("a", "1.1.0"), line="1.1", kind="feature")
    assert answer("fix_version fixed fixed_serious") == [("1.0.10", 1, 1), ("1.0.9", 2, 1)]


def test_unusual_releases(add, answer):
    add("comparisons", "release verdict", ("1", "usual"), ("2", "worse"), ("3", "better"))
    add(
        "component_differences", "component defects usual", ("ui", 5, 2), ("db", 20, 4), release="2"
    )
    assert answer("release component component_excess") == [
        ("2", "db", 16),
        ("2", "ui", 3),
        ("3", None, None),
    ]


def test_best_resolution_models(add, answer):
    errors = [
        ("1", "a", 2),
        ("1", "b", 4),
        ("2", "a", 30),
        ("2", "b", 10),
        ("3", "a", 1),
        ("3", "b", 5),
    ]
    add("fits", "release model mse", *errors, process="resolution")
    add("fits", "release model mse", ("1", "c", 0.1), process="detection")
    assert answer("model times_best median_relative_error") == [("a", 2, 1), ("b", 1, 2)]
