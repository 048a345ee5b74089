import json
from datetime import UTC, date, datetime

import pytest

from srgm_flows.runtime.errors import TrackerError
from srgm_flows.sources.bugzilla.mozilla import product_details_url
from srgm_flows.sources.bugzilla.product_details import major_release_dates
from srgm_flows.sources.bugzilla.settings import BugzillaProject
from tests.support.bugzilla_stand_in import MozillaBugzilla, StockBugzilla, bugzilla_error
from tests.support.stand_in import Response, html


def histories_asked(tracker):
    return sum(len(r.query["ids"]) for r in tracker.requests if r.path.endswith("/history"))


def test_several_products_are_one_project(serve):
    tracker, nightly = serve(MozillaBugzilla(), key=["Kite", "Kite Tools"])
    for product in ("Kite", "Other", "Kite Tools"):
        tracker.fill(1, extra={"product": product})
    nightly.run()
    assert nightly.numbers == [1, 3]
    nightly.settings["key"] = ["Kite", "Kite Tols"]
    with pytest.raises(TrackerError, match="no product 'Kite Tols'"):
        nightly.run()


def test_a_required_login_is_explained_and_a_key_passes_it(serve, monkeypatch):
    tracker, nightly = serve(StockBugzilla(token="s3cret"))
    tracker.requires_login = True
    tracker.fill(2)
    with pytest.raises(TrackerError, match=r"requires a login.*token_env"):
        nightly.run()
    monkeypatch.setenv("KEY", "s3cret")
    nightly.settings["token_env"] = "KEY"
    assert nightly.run().issues.num_rows == 2


def test_history_is_read_only_for_bugs_that_changed(serve):
    tracker, nightly = serve(StockBugzilla(), reconcile_days=0)
    issues = tracker.fill(10, resolution="fixed")
    nightly.run()
    tracker.edit(issues[0], resolution="duplicate")
    nightly.next_night()
    assert histories_asked(tracker) == 11
    assert nightly.column("resolved_at") == [issue.history[0][0] for issue in issues]


def test_a_bug_that_turns_private_costs_only_its_own_history(serve):
    tracker, nightly = serve(StockBugzilla())
    issues = tracker.fill(9, resolution="fixed")
    tracker.intercept = lambda request: setattr(issues[4], "is_private", "ids" in request.query)
    nightly.run()
    assert [time is None for time in nightly.column("resolved_at")] == [n == 4 for n in range(9)]


@pytest.mark.parametrize("ending", ["/history", "/product"])
def test_a_missing_endpoint_is_tolerated(serve, ending):
    tracker, nightly = serve(StockBugzilla())
    tracker.fill(3, resolution="fixed")
    missing = bugzilla_error(404, 32614, "No such resource.")
    tracker.intercept = lambda request: missing if request.path.endswith(ending) else None
    assert nightly.run().issues.num_rows == 3


def test_a_time_in_a_daylight_saving_gap_costs_only_its_own_bug(serve):
    tracker, nightly = serve(StockBugzilla(cap=10))
    tracker.fill(30)
    tracker.in_daylight_gap = (9, 30)
    extract = nightly.run()
    assert nightly.numbers == list(range(1, 31))
    assert [n for n, time in enumerate(nightly.column("created_at"), 1) if not time] == [9, 30]
    assert "no creation time: 9, 30." in extract.warnings[0]
    tracker.add()
    assert nightly.next_night().warnings == extract.warnings


def test_a_lack_of_history_is_reported_until_it_ends(serve):
    tracker, nightly = serve(StockBugzilla())
    tracker.fill(3, resolution="fixed")
    missing = bugzilla_error(404, 32614, "No such resource.")
    tracker.intercept = lambda request: missing if request.path.endswith("/history") else None
    for _ in range(2):
        assert "no bug history" in nightly.next_night().warnings[0]
    tracker.intercept = lambda request: None
    tracker.advance(days=7)
    assert nightly.run().warnings == ()


def test_a_server_that_can_send_no_time_is_an_error(serve):
    tracker, nightly = serve(StockBugzilla())
    tracker.in_daylight_gap = [issue.number for issue in tracker.fill(60)]
    with pytest.raises(TrackerError, match="invalid local time"):
        nightly.run()


def test_bugs_out_of_order_are_an_error(serve):
    tracker, nightly = serve(StockBugzilla())
    tracker.fill(3)
    tracker.intercept = lambda request: request.query.update(order=["changeddate"])
    with pytest.raises(TrackerError, match="order of id"):
        nightly.run()


def test_firefox_releases_get_their_dates_and_keep_them(serve):
    tracker, nightly = serve(MozillaBugzilla(), retries=0)
    tracker.major_releases = {"10.0": "2020-01-01", "14.0.1": "2020-02-01", "90.0": "2020-03-01"}
    tracker.point_releases = {"90.0.1": "2020-03-05", "90.0.2": "2020-03-09"}
    for name in ("10 Branch", "14 Branch", "Firefox 90", "90.0.2", "Trunk"):
        tracker.fill(1, version=tracker.add_version(name))
    nightly.run()
    assert nightly.column("versions") == [["10"], ["14"], ["90"], ["90.0.2"], ["Trunk"]]
    dates = nightly.release_dates
    assert {name: day for name, day in dates.items() if day} == {
        "10": date(2020, 1, 1),
        "14": date(2020, 2, 1),
        "90": date(2020, 3, 1),
        "90.0.2": date(2020, 3, 9),
    }
    tracker.intercept = lambda request: html(503) if request.path.startswith("/1.0") else None
    assert "release dates" in nightly.next_night().warnings[0]
    assert nightly.release_dates == dates


def test_switching_status_flags_on_reads_everything_again(serve):
    tracker, nightly = serve(MozillaBugzilla())
    flags = {"cf_status_firefox90": "fixed", "cf_status_firefox_esr78": "affected"}
    tracker.fill(1, extra=flags | {"cf_status_firefox89": "unaffected"})
    nightly.run()
    assert nightly.column("versions") == [["unspecified"]]
    nightly.settings["status_flags"] = True
    nightly.next_night()
    assert nightly.column("versions") == [["78", "90"]]
    assert nightly.column("release_rule") == ["status_flag"]


@pytest.mark.parametrize(
    ("url", "version", "applies"),
    [
        ("https://bugzilla.mozilla.org", "Firefox 90", True),
        ("https://bugzilla.mozilla.org", "3.6", False),
        ("https://bugs.example.test", "Firefox 90", False),
    ],
)
def test_product_details_is_the_default_only_for_firefox_at_mozilla(url, version, applies):
    project = BugzillaProject(name="x", source="bugzilla", url=url, key="X")
    assert (product_details_url(project, [version]) is not None) == applies


def test_recorded_release_history(shared):
    path = shared / "data/responses/product-details/firefox_history_major_releases.json"
    dates = major_release_dates(json.loads(path.read_bytes()))
    assert {str(number) for number in range(5, 137)} | {"3.6", "4.0", "33.1"} <= dates.keys()
    assert (dates["14"], dates["33"]) == (date(2012, 7, 17), date(2014, 10, 14))


def test_recorded_replies_of_a_stock_server(serve, shared):
    def recorded(request):
        if request.path == "/rest/bug":
            name = f"search_page{['0', '10', '20', '24'].index(request.one('v1')) + 1}"
        else:
            name = "product_versions" if request.path == "/rest/product" else "history_several"
        return Response((shared / f"data/responses/bugzilla-5.2/{name}.json").read_bytes())

    tracker, nightly = serve(StockBugzilla(), key="TestProduct")
    tracker.intercept = recorded
    nightly.run()
    assert nightly.numbers == list(range(1, 25))
    resolved = datetime(2026, 12, 20, 6, 23, 53, tzinfo=UTC)  # not its later verification
    assert nightly.column("resolved_at")[2] == resolved
    assert nightly.column("resolved_at")[4] is None  # reopened
    assert nightly.column("issue_type")[12] == "enhancement"


@pytest.mark.parametrize(
    ("name", "status", "message"),
    [
        ("error_bad_api_key", 400, "API key you specified is invalid"),
        ("error_login_required", 401, "requires a login"),
        ("error_dst_gap", 200, "invalid local time"),
        ("product_unknown", 200, "shows no product"),
    ],
)
def test_recorded_errors(serve, shared, name, status, message):
    tracker, nightly = serve(StockBugzilla())
    error = Response((shared / f"data/responses/bugzilla-5.2/{name}.json").read_bytes(), status)
    tracker.intercept = lambda r: None if "dst" in name and "names" in r.query else error
    with pytest.raises(TrackerError, match=message):
        nightly.run()
