"""An invented GitHub, after its documented behaviour. A version is a label, and maybe a release."""

from datetime import datetime
from urllib.parse import urlencode

from tests.support.stand_in import Response, StandIn, utc_text

PULL_REQUEST = {"pull_request": {"url": "invented"}}  # as an issue's `extra`
_REASONS = {None: None, "fixed": "completed", "duplicate": "duplicate"}


class GitHub(StandIn):
    source = "github"
    key = "acme/kite"
    has_cursors = False  # Otherwise its pages are numbered, and shift as the list changes.

    def answer(self, request):
        sent = request.headers.get("Authorization")
        if sent and sent != f"Bearer {self.token}":
            return Response({"message": "Bad credentials"}, 401)
        path = request.path.removeprefix("/api/v3")
        if path == f"/repos/{self.key}/issues":
            return self._issues(request, bool(sent))
        if path == f"/repos/{self.key}/releases":
            dated = [version for version in reversed(self.versions.values()) if version[1]]
            return self._page(request, dated, _release)
        return Response({"message": "Not Found"}, 404)

    def _issues(self, request, is_logged_in):
        since = datetime.fromisoformat(request.one("since", "1970-01-01T00:00:00Z"))
        found = [
            issue
            for issue in self.searchable(is_logged_in)
            if issue.updated > since and (request.one("state") == "all" or not issue.resolution)
        ]
        found.sort(key=lambda issue: issue.number, reverse=request.one("direction") != "asc")
        if not self.has_cursors:
            return self._page(request, found, self._record)
        rest = [issue for issue in found if issue.number > int(request.one("after", 0))]
        size = self._size(request)
        link = self._link(request, after=rest[size - 1].number) if len(rest) > size else {}
        return Response([self._record(issue) for issue in rest[:size]], headers=link)

    def _page(self, request, items, to_record):
        size, page = self._size(request), int(request.one("page", 1))
        link = self._link(request, page=page + 1) if len(items) > page * size else {}
        return Response(list(map(to_record, items[(page - 1) * size : page * size])), headers=link)

    def _size(self, request):
        return min(int(request.one("per_page", 30)), 100, self.cap)

    def _link(self, request, **paging):
        query = urlencode(request.query | paging, doseq=True)
        return {"Link": f'<{self.url}{request.path}?{query}>; rel="next"'}

    def _record(self, issue):
        labels = ["bug" if issue.is_bug else "enhancement", f"severity: {issue.severity}"]
        labels += [f"affects-{self.versions[issue.version][0]}"] if issue.version else []
        labels += ["invalid"] if issue.resolution == "invalid" else []
        return {
            "id": 9000 + issue.number,
            "number": issue.number,
            "state": "closed" if issue.resolution else "open",
            "state_reason": _REASONS.get(issue.resolution, "not_planned"),
            "labels": [{"name": label} for label in labels],
            "milestone": issue.fix_version and {"title": self.versions[issue.fix_version][0]},
            "created_at": utc_text(issue.created),
            "updated_at": utc_text(issue.updated),
            "closed_at": utc_text(issue.resolved) if issue.resolution else None,
        } | issue.extra


def _release(version):
    name, released = version
    return {
        "tag_name": f"v{name}",
        "draft": False,
        "prerelease": "rc" in name,
        "created_at": "2019-01-01T00:00:00Z",
        "published_at": f"{released}T12:00:00Z",
    }
