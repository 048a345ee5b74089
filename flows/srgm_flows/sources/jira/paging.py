"""Paging through a Jira search that changes as it is read.

Both products are read in order of creation, which no edit changes. A page's cursor is the minute
in which its last issue was created.
"""

from collections.abc import Callable, Iterator
from datetime import datetime
from typing import Any

from srgm_flows.runtime.errors import TrackerError
from srgm_flows.runtime.sql import Row
from srgm_flows.sources.common.tracker import Page

# Given the first creation minute and the paging parameters: the rows, and the whole reply.
Search = Callable[[int | None, dict[str, Any]], tuple[list[Row], dict[str, Any]]]

_MOST_FRUITLESS_PAGES = 10
_REPEATING = (
    "The tracker keeps sending the same page of issues, so some would be missed. Try again later, "
    'or read an export (source = "file").'
)


def epoch_minute(moment: datetime) -> int:
    """In milliseconds, the one form of a JQL date that no time zone affects."""
    return int(moment.timestamp() // 60) * 60_000


def server_pages(search: Search, minute: int | None) -> Iterator[Page]:
    """Restart the search at the last row's minute; use offsets only within a crowded minute.

    Offsets shift when issues go, and some servers allow none beyond 10,000.
    """
    start, fruitless = 0, 0
    seen: set[str] = set()
    anchor_width = 0  # The size of the page before, if this one must begin with its last row.
    while True:
        rows, reply = search(minute, {"startAt": start})
        ids = [row["issue_id"] for row in rows]
        total = reply.get("total") if isinstance(reply.get("total"), int) else None
        if not rows and total is not None and total > start:
            raise TrackerError(
                f"The tracker counts {total:,} results but sends none after the first {start:,}. "
                "Try again later, ask its administrator to reindex, or read an export."
            )
        if anchor_width and (not ids or ids[0] not in seen):
            start = max(0, start - anchor_width)
            anchor_width = anchor_width if start else 0
            fruitless += 1
            continue
        if not rows:
            return
        fruitless = fruitless + 1 if seen.issuperset(ids) else 0
        if fruitless > _MOST_FRUITLESS_PAGES:
            raise TrackerError(_REPEATING)
        reached = _last_minute(rows, minute)
        yield Page(rows, reached)
        if total is not None and start + len(rows) >= total:
            return
        if reached != minute:
            minute, start, anchor_width, seen = reached, 0, 0, set(ids)
        else:
            is_anchored = len(rows) > 1
            start += len(rows) - is_anchored
            anchor_width = len(rows) if is_anchored else 0
            seen.update(ids)


def cloud_pages(search: Search, minute: int | None) -> Iterator[Page]:
    """Follow the tokens. A short or empty page is not the end."""
    paging: dict[str, Any] = {}
    tokens: set[str] = set()
    pages: set[int] = set()
    reached, empty_pages = minute, 0
    while True:
        rows, reply = search(minute, paging)
        content = hash(tuple(row["issue_id"] for row in rows))
        empty_pages = 0 if rows else empty_pages + 1
        if (rows and content in pages) or empty_pages > 10 * _MOST_FRUITLESS_PAGES:
            raise TrackerError(_REPEATING)
        pages.add(content)
        reached = _last_minute(rows, reached)
        yield Page(rows, reached)
        token = reply.get("nextPageToken")
        if reply.get("isLast") is False and not token:
            raise ValueError("a page that is not the last has no nextPageToken")
        if not token or reply.get("isLast") is True:
            return
        if str(token) in tokens:
            raise TrackerError(_REPEATING)
        tokens.add(str(token))
        paging = {"nextPageToken": token}


def _last_minute(rows: list[Row], minute: int | None) -> int | None:
    if not rows or rows[-1]["created_at"] is None:
        return minute
    last = epoch_minute(rows[-1]["created_at"])
    return last if minute is None else max(last, minute)
