"""Reading GitHub's REST API."""

import re
from collections.abc import Iterator
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from typing import Any

import pyarrow as pa

from srgm_flows.runtime.errors import InputError, TrackerError
from srgm_flows.runtime.sql import Row
from srgm_flows.sources.common.replies import Reply
from srgm_flows.sources.common.tracker import Page, Tracker
from srgm_flows.sources.common.values import moment
from srgm_flows.sources.github import addresses, records
from srgm_flows.sources.github.paging import issue_pages, linked_pages, numbers_on
from srgm_flows.sources.github.settings import GitHubLabels, GitHubProject

_PAGE_SIZE = 100
_NIGHTLY_RELEASE_PAGES = 2


class GitHub(Tracker):
    project: GitHubProject
    project_type = GitHubProject
    likeness = staticmethod(addresses.likeness)
    locate = staticmethod(addresses.locate)

    def __init__(self, project: GitHubProject, notes: Path | None) -> None:
        super().__init__(project, notes)
        if len(project.keys) != 1 or not re.fullmatch(r"[\w-]+/(?!\.+$)[\w.-]+", project.keys[0]):
            raise InputError('key must be one GitHub repository, as in key = "apache/arrow".')
        self._path = f"/repos/{project.keys[0]}"
        self._repository = project.keys[0].partition("/")[2]
        self._page_size = min(project.page_size or _PAGE_SIZE, _PAGE_SIZE)
        self._newest_releases: Reply | None = None

    @property
    def options(self) -> list[Any]:
        return [getattr(self.project, name) for name in GitHubLabels.model_fields]

    def open(self) -> dict[str, str]:
        path = f"{self._path}/releases"
        self._newest_releases = self.client.get_optional(path, per_page=self._page_size)
        if self._newest_releases is None and self.memory.get("releases"):
            raise TrackerError(
                f"{self.client.url} no longer shows {self.project.keys[0]}. Check key; a private "
                "repository needs a token (token_env)."
            )
        return {}  # Labels are not listed; a renamed one waits for the next reconciliation.

    def pages(self, since: datetime | None, cursor: Any = None) -> Iterator[Page]:
        for link, reply in issue_pages(partial(self._issues, since), *(cursor or (None, []))):
            everything = reply.records()
            rows = [
                records.issue_row(record, self.project, self._repository)
                for record in everything
                if not records.is_pull_request(record)
            ]
            changes = filter(None, (moment(record.get("updated_at")) for record in everything))
            yield Page(rows, [link, numbers_on(reply)], max(changes, default=None))

    def releases(self, issues: pa.Table, is_thorough: bool) -> list[Row]:
        known: dict[str, list[str]] = self.memory.get("releases", {})
        listed: dict[str, list[str]] = {}
        first = self._newest_releases
        for count, reply in enumerate(linked_pages(first, self.client.follow) if first else (), 1):
            page = {
                release["tag_name"]: [row["name"], row["published_at"].isoformat()]
                for release in reply.records()
                if (row := records.published_release(release, self._repository))
            }
            listed |= page
            # The newest come first, so beyond a page with no news there is none.
            is_enough = count >= _NIGHTLY_RELEASE_PAGES and page.keys() <= known.keys()
            if reply.next_link and is_enough and not is_thorough:
                listed = known | listed
                break
        self.memory["releases"] = listed
        if not listed:
            self.warnings.append(
                "The repository has published no releases. Give their dates in release_dates, or "
                "in a file named by releases."
            )
        if issues.num_rows and "bug" not in issues["issue_type"].unique().to_pylist():
            self.warnings.append(
                "No issue has the type or label of a bug. Set bug_label to a pattern for this "
                'repository\'s label, or to "" to count every issue.'
            )
        return [
            records.release_at(name, datetime.fromisoformat(at)) for name, at in listed.values()
        ]

    def _issues(self, since: datetime | None, link: str | None) -> Reply:
        if link:
            return self.client.follow(link)
        changed = {"since": f"{since.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}"} if since else {}
        # Oldest first: neither an edit nor a new issue then moves the rows already read.
        return self.client.get(
            f"{self._path}/issues",
            state="all",
            per_page=self._page_size,
            sort="created",
            direction="asc",
            **changed,
        )


TRACKER = GitHub
