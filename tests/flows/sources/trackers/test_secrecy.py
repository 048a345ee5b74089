"""A token goes to its own tracker and nowhere else."""

import base64
import logging
import traceback
from urllib.parse import urlencode

import pytest
from pydantic import ValidationError

from srgm_flows.runtime.errors import InputError, TrackerError
from tests.support.bugzilla_stand_in import MozillaBugzilla, StockBugzilla
from tests.support.github_stand_in import GitHub
from tests.support.jira_stand_in import JiraCloud, JiraServer
from tests.support.stand_in import Response, html

CORE = "invented0secret"
SECRET = f"{CORE}+/=&x"  # Each encoding spells it differently.
USER = "me@example.test"


@pytest.fixture
def logged_in(serve, monkeypatch):
    monkeypatch.setenv("TOKEN", SECRET + "\n")

    def start(kind, **settings):
        login = {"user": USER} if kind is JiraCloud else {}
        token = f"{USER}:{SECRET}" if login else SECRET
        tracker, nightly = serve(kind(token=token, cap=2), token_env="TOKEN", **login, **settings)
        tracker.fill(5, is_private=True)
        return tracker, nightly

    return start


def echo(request):
    return f"{request.path}?{urlencode(request.query, doseq=True)} {dict(request.headers)}"


def everything_about(error):
    texts = traceback.format_exception(error)
    while error:
        texts += [repr(error), repr(vars(error))]
        error = error.__cause__ or error.__context__
    return texts


def assert_no_secret(*things):
    text = repr(things)
    assert CORE not in text
    assert base64.b64encode(f"{USER}:{SECRET}".encode()).decode()[20:40] not in text


def test_a_token_opens_private_issues_and_is_stored_nowhere(logged_in, kind, caplog):
    caplog.set_level(logging.DEBUG)
    tracker, nightly = logged_in(kind)
    tracker.faults.append(Response({}, 503, {"Bad Header\r\nX": "makes urllib3 log the address"}))
    extract = nightly.run()
    assert extract.issues.num_rows == 5
    assert "GET /re" in caplog.text
    assert_no_secret(caplog.text, extract.state, extract.warnings)


@pytest.mark.parametrize(
    "fault",
    [
        lambda request: Response({"message": echo(request)}, 400),
        lambda request: Response({"errorMessages": [echo(request)]}, 401),
        lambda request: Response(echo(request).encode(), 503, {"Content-Type": "text/plain"}),
        lambda request: Response(echo(request).encode(), 429, {"Retry-After": 9999}),
        lambda request: Response({"bugs": [{"id": SECRET}], "issues": [{"key": SECRET}]}),
        lambda request: Response(b"", 302, {"Location": f"http://[{CORE}"}),
        lambda request: Response(cut_after=0),
        lambda request: html(200),
    ],
)
def test_no_failure_shows_the_token(logged_in, kind, fault, caplog):
    caplog.set_level(logging.DEBUG)
    tracker, nightly = logged_in(kind, retries=1)
    tracker.intercept = lambda request: fault(request) if len(tracker.requests) > 3 else None
    with pytest.raises(TrackerError) as caught:
        nightly.run()
    files = [path.read_bytes() for path in nightly.scratch.rglob("*") if path.is_file()]
    assert_no_secret(everything_about(caught.value), caplog.text, files)


def test_a_rejected_token_is_an_error_and_is_sent_once(logged_in, kind):
    tracker, nightly = logged_in(kind)
    tracker.token = "another:one"
    for _ in range(2):
        with pytest.raises(TrackerError, match=r"rejected the token in \$TOKEN") as caught:
            nightly.run()
    assert nightly.cost == 0
    assert len(tracker.requests) == (2 if kind is StockBugzilla else 1)  # Its first has no key.
    assert_no_secret(everything_about(caught.value))


@pytest.mark.parametrize("kind", [JiraServer, StockBugzilla, GitHub])
def test_credentials_do_not_follow_a_redirect_to_another_host(logged_in, serve, kind):
    tracker, nightly = logged_in(kind)
    other, _ = serve(kind())
    elsewhere = lambda r: Response(b"", 302, {"Location": f"{other.url}{echo(r).split()[0]}"})  # noqa: E731
    tracker.intercept = lambda request: elsewhere(request) if len(tracker.requests) > 1 else None
    with pytest.raises(TrackerError, match="credentials go only to the configured host") as caught:
        nightly.run()
    assert other.requests == []
    assert_no_secret(everything_about(caught.value))


def test_credentials_follow_a_redirect_within_the_host(logged_in):
    tracker, nightly = logged_in(GitHub, key="acme/former-name")

    def renamed(request):
        if "former-name" in request.path:
            location = echo(request).split()[0].replace("former-name", "kite")
            return Response({"message": "Moved"}, 301, {"Location": location})

    tracker.intercept = renamed
    assert nightly.run().issues.num_rows == 5


def test_an_anonymous_reader_follows_a_tracker_that_has_moved(serve):
    tracker, nightly = serve(JiraServer())
    moved, _ = serve(JiraServer())
    moved.fill(3)
    tracker.intercept = lambda r: Response(b"", 301, {"Location": moved.url + echo(r).split()[0]})
    assert nightly.run().issues.num_rows == 3


def test_a_next_page_on_another_host_is_not_followed(logged_in, serve):
    tracker, nightly = logged_in(GitHub)
    other, _ = serve(GitHub())
    tracker.faults.extend([None, Response([], headers={"Link": f'<{other.url}/x>; rel="next"'})])
    with pytest.raises(TrackerError, match="another host"):
        nightly.run()
    assert other.requests == []


def test_mozilla_gets_the_key_in_a_header_and_product_details_gets_none(logged_in):
    tracker, nightly = logged_in(MozillaBugzilla)
    nightly.run()
    assert not any("api_key" in request.query for request in tracker.requests)
    (details,) = [request for request in tracker.requests if request.path.startswith("/1.0")]
    assert_no_secret(echo(details))


def test_netrc_is_not_consulted(serve, monkeypatch, tmp_path):
    (tmp_path / "netrc").write_text("machine 127.0.0.1 login someone password invented")
    monkeypatch.setenv("NETRC", str(tmp_path / "netrc"))
    tracker, nightly = serve(JiraServer())
    nightly.run()
    assert not any("Authorization" in request.headers for request in tracker.requests)


@pytest.mark.parametrize("value", [None, " ", f"{CORE}\nmore", f"{CORE}é"])
def test_an_unusable_variable_is_named_but_not_shown(serve, monkeypatch, value):
    monkeypatch.delenv("TOKEN", raising=False)
    if value:
        monkeypatch.setenv("TOKEN", value)
    tracker, nightly = serve(JiraServer(), token_env="TOKEN")
    with pytest.raises(InputError, match="TOKEN") as caught:
        nightly.run()
    assert tracker.requests == []
    assert_no_secret(everything_about(caught.value))


@pytest.mark.parametrize(
    "setting",
    [
        {"url": f"https://me:{CORE}@127.0.0.1/jira"},
        {"url": f"https://me:{CORE}/x@127.0.0.1/jira"},
        {"url": f"https://127.0.0.1/?api_key={CORE}"},
        {"url": f"https://127.0.0.1:{CORE}"},
        {"token_env": SECRET},
        {"token_env": f"ghp_{CORE}{CORE}"},
        {"user": f"me:{CORE}"},
    ],
)
def test_a_secret_typed_into_the_configuration_is_refused_unseen(serve, setting):
    _, nightly = serve(JiraServer(), **setting)
    with pytest.raises(ValidationError) as caught:
        nightly.run()
    assert_no_secret(str(caught.value))
