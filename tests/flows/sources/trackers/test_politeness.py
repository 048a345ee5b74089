import socket
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from email.utils import format_datetime
from types import SimpleNamespace

import pytest

from srgm_flows.runtime.errors import TrackerError
from srgm_flows.sources.common import hosts, transport
from tests.support.bugzilla_stand_in import MozillaBugzilla, StockBugzilla
from tests.support.github_stand_in import GitHub
from tests.support.jira_stand_in import JiraServer
from tests.support.nightly import Nightly
from tests.support.stand_in import Response, html

TEXT = {"Content-Type": "text/plain"}


@pytest.fixture
def clock(monkeypatch):
    """Waiting takes no time, and moves `clock.elapsed`."""
    clock = SimpleNamespace(elapsed=0.0)
    clock.monotonic = lambda: clock.elapsed
    clock.time = lambda: time.time() + clock.elapsed
    clock.sleep = lambda seconds: setattr(clock, "elapsed", clock.elapsed + seconds + 1e-9)
    monkeypatch.setattr(hosts, "time", clock)
    return clock


def test_requests_say_who_asks_and_for_what(serve, kind):
    tracker, nightly = serve(kind())
    nightly.run()
    assert {r.headers["User-Agent"].partition("/")[0] for r in tracker.requests} == {"srgm"}
    assert {r.headers["Accept"] for r in tracker.requests} == {"application/json"}


@pytest.mark.parametrize("form", ["seconds", "date", "reset", "secondary"])
def test_the_wait_that_a_tracker_asks_for_is_kept(serve, clock, form):
    tracker, nightly = serve(GitHub())
    until = tracker.now + timedelta(seconds=40)
    quota = {"X-RateLimit-Remaining": 0, "X-RateLimit-Reset": int(until.timestamp())}
    tracker.faults.append(
        {
            "seconds": Response(b"", 429, {"Retry-After": 40}),
            "date": Response(b"", 503, {"Retry-After": format_datetime(until, usegmt=True)}),
            "reset": Response({"message": "Too many"}, 403, quota),
            "secondary": Response({"message": "Too many"}, 403, {"Retry-After": 40}),
        }[form]
    )
    nightly.run()
    assert clock.elapsed == pytest.approx(40, abs=0.1)


def test_a_long_wait_fails_this_project_and_the_next_at_once(serve, clock):
    tracker, nightly = serve(GitHub())
    tracker.faults.append(Response(b"", 429, {"Retry-After": 3000}))
    for _ in range(2):
        with pytest.raises(TrackerError, match=r"wait 3,000 s.*max_wait_seconds"):
            nightly.run()
    assert len(tracker.requests) == 1
    assert clock.elapsed == 0


def test_the_default_back_off_outlasts_two_minutes_of_throttling(serve, clock):
    tracker, nightly = serve(StockBugzilla(), backoff_seconds=1)
    tracker.fill(3)
    tracker.intercept = lambda _: Response(b"Slow down", 429, TEXT) if clock.elapsed < 120 else None
    assert nightly.run().issues.num_rows == 3


@pytest.mark.parametrize("fault", [html(503), html(429), Response(cut_after=0)])
def test_retries_are_bounded_and_back_off(serve, clock, fault):
    tracker, nightly = serve(JiraServer(), retries=3, backoff_seconds=1)
    times = []
    tracker.intercept = lambda _: times.append(clock.elapsed) or fault
    with pytest.raises(TrackerError, match="again later"):
        nightly.run()
    assert len(times) == 4
    assert times[3] - times[2] > times[2] - times[1] > times[1] - times[0] >= 1


def test_projects_on_one_host_share_the_slowest_rate(serve, clock, tmp_path):
    tracker, slow = serve(JiraServer(cap=2), requests_per_second=0.5)
    tracker.fill(6)
    slow.run()
    Nightly(tracker, tmp_path / "other").run()
    assert clock.elapsed == pytest.approx(2 * (len(tracker.requests) - 1), abs=0.01)


def test_threads_take_turns():
    host = hosts.Host(("http", "127.0.0.1", 1))
    host.limit_rate(200)
    began = time.monotonic()
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(host.wait_turn, ["anyone"] * 21))
    assert time.monotonic() - began >= 0.1  # A lower bound, which a slow machine only helps.


def test_mozillas_block_is_left_alone_for_an_hour(serve, clock, tmp_path):
    tracker, nightly = serve(MozillaBugzilla())
    tracker.faults.append(html(429))
    for project in (nightly, Nightly(tracker, tmp_path / "other")):
        with pytest.raises(TrackerError, match="blocked this address"):
            project.run()
    del hosts.KNOWN_HOSTS[hosts.origin_of(tracker.url)]  # as in a new process
    with pytest.raises(TrackerError, match="blocked this address"):
        nightly.run()
    assert len(tracker.requests) == 1
    clock.sleep(3700)
    nightly.run()


@pytest.mark.parametrize(
    "body",
    [
        b"<html>Please log in</html>",
        b"",
        b"null",
        b"[" * 5000,
        {"error": True, "code": 100500, "message": "Oops", "bugs": [], "issues": []},
        {"errorMessages": ["Oops"], "issues": [], "total": 0},
        {"message": "Oops"},
        {},
        [1],
        {"issues": [None], "bugs": [None]},
        {"issues": [{"key": "K-1", "fields": {"created": "soon"}}], "bugs": [{"id": "one"}]},
    ],
    ids=lambda body: str(body)[:20],
)
def test_nonsense_under_status_200_is_a_failure(serve, kind, body):
    tracker, nightly = serve(kind(), retries=1)
    searches = ("/search", "/jql", "/bug", "/issues")
    tracker.intercept = lambda request: Response(body) if request.path.endswith(searches) else None
    with pytest.raises(TrackerError, match="Check"):
        nightly.run()


def test_a_closed_port_is_tried_only_twice(tmp_path, caplog):
    with JiraServer() as tracker:
        nightly = Nightly(tracker, tmp_path)
    with pytest.raises(TrackerError, match=r"Cannot reach .*refuses connections"):
        nightly.run()
    assert len(caplog.messages) == 1


def test_a_name_that_does_not_resolve_is_named(serve, monkeypatch):
    def fail(*arguments, **options):
        raise socket.gaierror(socket.EAI_NONAME, "Name or service not known")

    _, nightly = serve(JiraServer())
    monkeypatch.setattr(socket, "getaddrinfo", fail)
    with pytest.raises(TrackerError, match="does not resolve"):
        nightly.run()


def test_a_silent_server_times_out(serve):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        url = f"http://127.0.0.1:{silent.getsockname()[1]}"
        _, nightly = serve(JiraServer(), url=url, timeout_seconds=0.05)
        with pytest.raises(TrackerError, match=r"sent nothing for 0\.05 s"):
            nightly.run()


def test_a_search_that_hangs_is_tried_only_three_times(serve):
    tracker, nightly = serve(JiraServer(), timeout_seconds=0.3)
    tracker.intercept = lambda request: time.sleep(2) if "search" in request.path else None
    with pytest.raises(TrackerError, match="sent nothing"):
        nightly.run()
    assert sum("search" in request.path for request in tracker.requests) == 3


def test_broken_replies_are_retried_where_no_date_header_is_sent(serve):
    tracker, nightly = serve(JiraServer())
    tracker.fill(3)
    undated = [Response(body, headers={"Date": ""}) for body in ({}, [])]
    tracker.faults.extend(undated + [Response(b'{"issues": [')] * 3)
    assert nightly.run().issues.num_rows == 3


@pytest.mark.parametrize("status", [401, 403])
def test_projects_that_start_together_send_a_bad_password_once(
    serve, monkeypatch, tmp_path, status
):
    monkeypatch.setenv("TOKEN", "me:wrong")
    tracker, _ = serve(JiraServer())

    def refuse_slowly(request):
        time.sleep(0.05)
        return html(status) if request.path.endswith("/myself") else Response({})

    def run(name):
        with pytest.raises(TrackerError, match="rejected the token"):
            Nightly(tracker, tmp_path / name, token_env="TOKEN").run()

    tracker.intercept = refuse_slowly
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(run, "abcd"))
    assert sum(request.path.endswith("/myself") for request in tracker.requests) == 1


def test_plain_http_behind_an_https_address_is_explained(serve):
    tracker, nightly = serve(JiraServer(), timeout_seconds=2)
    nightly.settings["url"] = tracker.url.replace("http:", "https:")
    with pytest.raises(TrackerError, match="Cannot reach"):
        nightly.run()


def test_an_endless_reply_is_dropped(serve, monkeypatch):
    monkeypatch.setattr(transport, "_LARGEST_REPLY_BYTES", 10)
    _, nightly = serve(JiraServer())
    with pytest.raises(TrackerError, match="does not end"):
        nightly.run()


def test_a_circle_of_redirects_ends(serve):
    tracker, nightly = serve(JiraServer())
    tracker.intercept = lambda _: Response(b"", 302, {"Location": "/login"})
    with pytest.raises(TrackerError, match="circle"):
        nightly.run()
