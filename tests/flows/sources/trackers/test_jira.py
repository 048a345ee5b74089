import json
from datetime import date, timedelta

import pytest

from srgm_flows.runtime.errors import InputError, TrackerError
from tests.support.jira_stand_in import JiraCloud, JiraServer, jira_error
from tests.support.nightly import WarehouseNightly
from tests.support.stand_in import Response


def without(tracker, ending, status=404):
    tracker.intercept = lambda r: jira_error(status, "No.") if r.path.endswith(ending) else None


def test_no_offset_reaches_the_result_window(serve):
    tracker, nightly = serve(JiraServer(cap=10))
    tracker.window = 20
    tracker.fill(100, apart=timedelta(seconds=4))
    assert nightly.run().issues.num_rows == 100


def test_a_window_that_hides_issues_is_an_error(serve):
    tracker, nightly = serve(JiraServer(cap=10))
    tracker.fill(40, apart=timedelta(0))
    nothing = Response({"issues": [], "total": 40})
    tracker.intercept = lambda request: nothing if int(request.one("startAt", 0)) > 20 else None
    with pytest.raises(TrackerError, match="counts 40 results but sends none"):
        nightly.run()


def test_deletions_within_a_crowded_minute_hide_no_other_issue(serve):
    tracker, nightly = serve(JiraServer(cap=5))
    tracker.fill(30, apart=timedelta(0))

    def delete_some_already_read(request):
        if request.one("startAt") == "12":
            for number in range(1, 8):
                tracker.issues.pop(number, None)

    tracker.intercept = delete_some_already_read
    nightly.run()
    assert nightly.numbers == list(range(1, 31))


@pytest.mark.parametrize("kind", [JiraServer, JiraCloud])
@pytest.mark.parametrize("has_fresh_tokens", [False, True])
def test_a_page_that_repeats_is_an_error(serve, kind, has_fresh_tokens):
    tracker, nightly = serve(kind(cap=3))
    tracker.fill(90)

    def first_page(request):
        if "search" in request.path:
            request.query |= {"startAt": ["0"], "nextPageToken": ["0_0"]}
            request.query["jql"] = ['project = "KITE" ORDER BY created ASC, key ASC']
            response = tracker.answer(request)
            response.body["nextPageToken"] = str(len(tracker.requests) * has_fresh_tokens)
            return response

    tracker.intercept = first_page
    with pytest.raises(TrackerError, match="same page"):
        nightly.run()


def test_an_empty_cloud_page_is_not_the_end(serve):
    tracker, nightly = serve(JiraCloud())
    tracker.fill(3)
    tracker.faults.extend([None, None, Response({"issues": [], "nextPageToken": "0_0"})])
    assert nightly.run().issues.num_rows == 3


@pytest.mark.parametrize("kind", [JiraServer, JiraCloud])
@pytest.mark.parametrize("status", [401, 404])
def test_server_and_cloud_are_told_apart_without_server_info(serve, kind, status):
    tracker, nightly = serve(kind())
    tracker.fill(3)
    without(tracker, "serverInfo", status)
    assert nightly.run().issues.num_rows == 3


def test_a_move_to_cloud_renumbers_without_doubling(serve):
    tracker, nightly = serve(JiraServer())
    tracker.fill(10)
    nightly.run()
    tracker.is_cloud, tracker.first_id = True, 5003
    nightly.next_night()
    nightly.assert_equals_fresh_extraction()


@pytest.mark.parametrize("change", [{"key": "KITE-99"}, {"id": "77"}])
def test_an_issue_with_a_new_key_or_id_is_not_doubled(serve, change):
    tracker, nightly = serve(JiraServer())
    issues = tracker.fill(3)
    nightly.run()
    tracker.edit(issues[0], extra=change)
    assert nightly.next_night().issues.num_rows == 3
    nightly.assert_equals_fresh_extraction()


def test_without_a_list_of_versions_the_issues_give_the_dates(serve):
    tracker, nightly = serve(JiraServer())
    tracker.fill(3, version=tracker.add_version("1.0", date(2020, 2, 2)))
    without(tracker, "versions")
    for _ in range(2):
        assert "does not list" in nightly.next_night().warnings[0]
        assert nightly.release_dates == {"1.0": date(2020, 2, 2)}


def test_a_project_that_disappears_is_not_a_quiet_night(serve):
    tracker, nightly = serve(JiraCloud())
    tracker.fill(3)
    nightly.run()
    tracker.key = "ARCHIVED"
    nightly.settings["key"] = "KITE"
    with pytest.raises(TrackerError, match="archived"):
        nightly.next_night()


@pytest.mark.parametrize(
    "header", [{"X-Seraph-LoginReason": "AUTHENTICATED_FAILED"}, {"X-AUSERNAME": "anonymous"}]
)
def test_a_search_that_ignores_the_token_is_an_error(serve, monkeypatch, header):
    monkeypatch.setenv("TOKEN", "s3cret")
    tracker, nightly = serve(JiraServer(token="s3cret"), token_env="TOKEN")
    nothing = Response({"issues": [], "total": 0}, headers=header)
    tracker.intercept = lambda request: nothing if "search" in request.path else None
    with pytest.raises(TrackerError, match="rejected the token"):
        nightly.run()


def test_a_token_that_may_not_see_its_own_account_is_rejected(serve, monkeypatch):
    monkeypatch.setenv("TOKEN", "s3cret")
    tracker, nightly = serve(JiraServer(token="s3cret"), token_env="TOKEN")
    without(tracker, "myself", 404)
    nightly.run()
    without(tracker, "myself", 403)
    with pytest.raises(TrackerError, match="rejected the token"):
        nightly.run()


def test_a_password_goes_with_its_user(serve, monkeypatch):
    monkeypatch.setenv("PASSWORD", "pässword")
    monkeypatch.setenv("ACCOUNT", "me")
    tracker, nightly = serve(JiraServer(token="me:pässword"), user_env="ACCOUNT")
    tracker.fill(2, is_private=True)
    with pytest.raises(InputError, match="token_env"):
        nightly.run()
    nightly.settings["token_env"] = "PASSWORD"
    assert nightly.run().issues.num_rows == 2


@pytest.mark.parametrize("key", ['KITE" OR project = "HAWK', "../x", ["KITE", "HAWK"]])
def test_only_a_key_enters_the_query(serve, key):
    tracker, nightly = serve(JiraServer(), key=key)
    with pytest.raises(InputError, match="one Jira project key"):
        nightly.run()
    assert tracker.requests == []


def test_recorded_replies_of_apaches_server(serve, shared):
    folder = shared / "data/responses/jira-server"
    search = json.loads((folder / "apache_lucene_search.json").read_bytes())
    search["total"] = len(search["issues"])
    versions = Response((folder / "apache_sling_versions.json").read_bytes())
    tracker, nightly = serve(JiraServer(), WarehouseNightly)
    tracker.faults.extend([None, versions, Response(search)])
    extract = nightly.run()
    assert set(nightly.column("issue_key")) == {issue["key"] for issue in search["issues"]}
    assert nightly.release_dates["XSS Protection API 1.0.0"] == date(2015, 3, 20)
    assert "bulk edits" in extract.warnings[0]
