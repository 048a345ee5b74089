"""Reading Bugzilla's REST API."""

from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import pyarrow as pa

from srgm_flows.runtime.errors import TrackerError
from srgm_flows.runtime.sql import Row
from srgm_flows.sources.bugzilla import addresses, mozilla, records
from srgm_flows.sources.bugzilla.client import BugzillaClient
from srgm_flows.sources.bugzilla.history import add_resolution_times, is_daylight_saving_fault
from srgm_flows.sources.bugzilla.product_details import firefox_dates
from srgm_flows.sources.bugzilla.settings import BugzillaProject
from srgm_flows.sources.common.replies import LoginError, RefusedError
from srgm_flows.sources.common.tracker import Page, Tracker
from srgm_flows.sources.common.values import (
    Record,
    as_list,
    as_record,
    release_row,
    required_text,
    text,
)

_LABELS = ("id", "type", "status", "is_open", "resolution", "severity", "version", "component")
_TIMES = ("creation_time", "last_change_time", "cf_last_resolved")
_PAGE_SIZE = 500
_MOST_UNREADABLE_IN_A_ROW = 50


class Bugzilla(Tracker):
    project: BugzillaProject
    client: BugzillaClient
    project_type = BugzillaProject
    client_type = BugzillaClient
    likeness = staticmethod(addresses.likeness)
    locate = staticmethod(addresses.locate)

    def __init__(self, project: BugzillaProject, notes: Path | None) -> None:
        super().__init__(project, notes)
        self._fields = (
            (*_LABELS, "target_milestone")
            + _TIMES
            + (mozilla.STATUS_FLAG_FIELDS if project.status_flags else ())
        )
        self._versions: dict[str, str] = {}
        self._has_history = True

    @property
    def options(self) -> list[Any]:
        return [self.project.status_flags]

    def open(self) -> dict[str, str]:
        self._place_key()
        products = self._products()
        if missing := self._missing(products):
            raise TrackerError(
                f"{self.client.url} shows no product {', '.join(map(repr, missing))}. Check the "
                "spelling in key; a private product needs a login (token_env)."
            )
        for product in products or ():
            for version in as_list(product.get("versions")):
                if name := text(version):
                    number = version.get("id", name) if isinstance(version, dict) else name
                    self._versions[f"{text(product)}/{number}"] = name
        return {key: records.release_name(name) for key, name in self._versions.items()}

    def pages(self, since: datetime | None, cursor: Any = None) -> Iterator[Page]:
        """By ascending id. The cap on a page is silent, so only an empty page is the end."""
        last = cursor or 0
        limit = page_size = self.project.page_size or _PAGE_SIZE
        unreadable = 0
        while True:
            bugs = self._search(since, last, limit, self._fields)
            if bugs is None and limit > 1:
                limit //= 2
                continue
            unreadable = unreadable + 1 if bugs is None else 0
            if bugs is None:
                bugs = self._salvage(
                    since, last, is_hopeless=unreadable > _MOST_UNREADABLE_IN_A_ROW
                )
            if not bugs:
                return
            numbers = [last, *(int(required_text(bug, "id")) for bug in bugs)]
            if numbers != sorted(set(numbers)):
                raise ValueError("the bugs do not come in order of id, so some would be missed")
            last, limit = numbers[-1], min(2 * limit, page_size)
            yield Page(self._rows(bugs), last)

    def releases(self, issues: pa.Table, is_thorough: bool) -> list[Row]:
        if self.memory.get("lacks_history"):
            self.warnings.append("The tracker serves no bug history, so no resolution times.")
        listed = {records.release_name(name) for name in self._versions.values()}
        url = mozilla.product_details_url(self.project, self._versions.values())
        dates = firefox_dates(self, url, issues, is_thorough) if url else {}
        return [release_row(name, dates.get(name)) for name in listed | dates.keys()]

    def key_of(self, issue: str) -> str | None:
        self._place_key()
        found = self.client.get("/rest/bug", id=issue, include_fields="id,product").records("bugs")
        return text(as_record(found[0], "a bug").get("product")) if found else None

    def _products(self) -> list[Record] | None:
        reply = self.client.get_optional(
            "/rest/product", names=self.project.keys, include_fields="name,versions"
        )
        return [as_record(p, "a product") for p in reply.records("products")] if reply else None

    def _missing(self, products: list[Record] | None) -> list[str]:
        if products is None:
            return []
        found = {(text(product) or "").casefold() for product in products}
        return [key for key in self.project.keys if key.casefold() not in found]

    def _place_key(self) -> None:
        """Mozilla's fork takes the key in a header; stock Bugzilla sees it only in the address.

        Addresses end up in server logs, so the key goes there only if the fork does not show.
        """
        if self.client.credentials and not mozilla.is_mozilla(self.client.url):
            if "is_fork" not in self.memory:
                self.memory["is_fork"] = self._acts_like_the_fork()
            self.client.key_in_url = not self.memory["is_fork"]

    def _acts_like_the_fork(self) -> bool:
        try:
            reply = self.client.get(
                "/rest/bug",
                product=self.project.keys,
                count_only=1,
                limit=1,
                include_fields="id,type",
            )
        except LoginError:
            return False  # If it saw the key and rejected it, no further request is sent.
        found = as_record(reply.data, "the result of a search")
        return "bug_count" in found or any(
            "type" in as_record(bug, "a bug") for bug in reply.records("bugs")
        )

    def _search(
        self, since: datetime | None, after: int, limit: int, fields: Sequence[str]
    ) -> list[Record] | None:
        """None if a time that the server cannot convert spoils the page."""
        changed = (
            {"last_change_time": f"{since.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}"} if since else {}
        )
        try:
            reply = self.client.get(
                "/rest/bug",
                product=self.project.keys,
                include_fields=",".join(fields),
                order="bug_id",
                limit=limit,
                f1="bug_id",
                o1="greaterthan",
                v1=after,
                **changed,
            )
        except RefusedError as refusal:
            if is_daylight_saving_fault(refusal):
                return None
            raise
        return [as_record(bug, "a bug") for bug in reply.records("bugs")]

    def _salvage(self, since: datetime | None, after: int, is_hopeless: bool) -> list[Record]:
        """The next bug, without the time that cannot be read."""
        choices = [[f for f in self._fields if f not in (time, "_custom")] for time in _TIMES]
        for fields in [] if is_hopeless else [*choices, list(_LABELS), ["id"]]:
            if (bugs := self._search(since, after, 1, fields)) is not None:
                return bugs
        raise TrackerError(
            f"{self.client.url} fails on the bugs after {after} with an invalid local time. Ask "
            'its administrator to correct them, or read an export (source = "file").'
        )

    def _rows(self, bugs: list[Record]) -> list[Row]:
        rows = [records.issue_row(bug, self.project.status_flags) for bug in bugs]
        timeless = [
            row
            for row, bug in zip(rows, bugs, strict=True)
            if row["is_done"] and "cf_last_resolved" not in bug
        ]
        if timeless and self._has_history:
            try:
                add_resolution_times(timeless, self.client, self.known_issues)
            except RefusedError as refusal:
                if refusal.status != 404:
                    raise
                self._has_history = False
            self.memory["lacks_history"] = not self._has_history
        return rows


TRACKER = Bugzilla
