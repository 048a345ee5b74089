"""An invented tracker that answers real HTTP on loopback. Subclasses speak each product's API."""

import json
import threading
from collections import deque
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, timedelta
from email.utils import format_datetime
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import count
from urllib.parse import parse_qs, urlsplit

import tomlkit

from srgm_flows.sources.common import hosts
from srgm_flows.sources.registry import project_types

LONG_AGO = datetime(2020, 1, 6, 9, tzinfo=UTC)


@dataclass
class Issue:
    number: int
    created: datetime
    updated: datetime
    is_bug: bool = True
    severity: str = "major"
    version: int | None = None  # an id in `StandIn.versions`
    fix_version: int | None = None
    resolution: str | None = None
    resolved: datetime | None = None
    history: list = field(default_factory=list)  # (time, old resolution, new resolution)
    indexed: datetime | None = None  # searches miss the issue until then
    is_private: bool = False
    extra: dict = field(default_factory=dict)  # merged into the JSON record


@dataclass
class Request:
    path: str
    query: dict
    headers: dict

    def one(self, name, default=None):
        return self.query.get(name, [default])[0]


@dataclass
class Response:
    body: object = None  # bytes are sent as they are, anything else as JSON
    status: int = 200
    headers: dict = field(default_factory=dict)
    cut_after: int | None = None  # drop the connection after so many bytes of body; 0: no reply


def html(status=200):
    return Response(
        b"<html><body>Invented page</body></html>", status, {"Content-Type": "text/html"}
    )


class StandIn:
    """Use as a context manager. Its clock stands still but for edits and `advance`."""

    source = ""
    key = ""

    def __init__(self, token=None, cap=1000):
        self.token = token  # the one it accepts
        self.cap = cap  # silently limits every page
        self.now = datetime.now(UTC).replace(second=0, microsecond=0)
        self.issues = {}
        self.versions = {}  # id -> (name, date or None)
        self.requests = []
        self.faults = deque()  # responses for the next requests; None lets one through
        self.intercept = lambda request: None  # runs before each request; may return a response
        self._numbers, self._version_ids = count(1), count(100)

    def __enter__(self):
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._server.stand_in = self
        self._server.handle_error = lambda request, address: None  # a client hanging up
        self.url = f"http://127.0.0.1:{self._server.server_port}"
        threading.Thread(target=self._server.serve_forever, args=(0.005,), daemon=True).start()
        return self

    def __exit__(self, *error):
        self._server.shutdown()
        self._server.server_close()
        hosts.KNOWN_HOSTS.pop(hosts.origin_of(self.url), None)  # The port may be used again.

    def settings(self, **overrides):
        quick = {"requests_per_second": 10_000, "backoff_seconds": 0}
        where = {"name": self.source, "source": self.source, "url": self.url, "key": self.key}
        return where | quick | overrides

    def project(self, **overrides):
        return project_types()[self.source].model_validate(self.settings(**overrides))

    def toml(self, **overrides):
        return tomlkit.dumps({"project": [self.settings(**overrides)]})

    def advance(self, **duration):
        self.now += timedelta(**duration)

    def add_version(self, name, released: date | None = None):
        version = next(self._version_ids)
        self.versions[version] = (name, released)
        return version

    def rename_version(self, version, name):
        self.versions[version] = (name, self.versions[version][1])

    def merge_version(self, version, into):
        del self.versions[version]
        for issue in self.issues.values():
            issue.version = into if issue.version == version else issue.version

    def add(self, created=None, **fields):
        """File an issue, now or, as if nothing had touched it since, at `created`."""
        if created is None:
            self.advance(seconds=1)
        created = created or self.now
        issue = Issue(next(self._numbers), created, **{"updated": created} | fields)
        if issue.resolution:
            issue.resolved = issue.updated = issue.resolved or created + timedelta(days=1)
            issue.history.append((issue.resolved, None, issue.resolution))
        self.issues[issue.number] = issue
        return issue

    def fill(self, how_many, apart=timedelta(hours=7), **fields):
        first = LONG_AGO + len(self.issues) * apart
        return [self.add(first + index * apart, **fields) for index in range(how_many)]

    def edit(self, issue, **fields):
        self.advance(seconds=1)
        if fields.get("resolution", issue.resolution) != issue.resolution:
            issue.history.append((self.now, issue.resolution, fields["resolution"]))
            issue.resolved = issue.resolved if issue.resolution else self.now
        vars(issue).update(fields, updated=self.now)

    def searchable(self, is_logged_in):
        return [
            issue
            for issue in self.issues.values()
            if (is_logged_in or not issue.is_private) and (issue.indexed or self.now) <= self.now
        ]

    def answer(self, request):
        raise NotImplementedError

    def respond(self, request):
        self.requests.append(request)
        fault = self.faults.popleft() if self.faults else None
        return fault or self.intercept(request) or self.answer(request)


def utc_text(moment):
    return moment and f"{moment:%Y-%m-%dT%H:%M:%SZ}"


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def do_GET(self):
        stand_in, address = self.server.stand_in, urlsplit(self.path)
        response = stand_in.respond(Request(address.path, parse_qs(address.query), self.headers))
        self.close_connection = response.cut_after is not None
        if response.cut_after == 0:
            return
        body = response.body
        body = body if isinstance(body, bytes) else json.dumps(body).encode()
        self.send_response_only(response.status)
        usual = {
            "Content-Type": "application/json",
            "Content-Length": len(body),
            "Date": format_datetime(stand_in.now, usegmt=True),
        }
        for name, value in (usual | response.headers).items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(body[: response.cut_after])
