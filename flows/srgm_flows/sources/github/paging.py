"""Following GitHub's next-page links through a list that changes as it is read."""

from collections.abc import Callable, Generator, Iterator
from urllib.parse import parse_qs, urlsplit

from srgm_flows.runtime.errors import TrackerError
from srgm_flows.sources.common.replies import Reply
from srgm_flows.sources.common.values import as_record, required_text

Fetch = Callable[[str | None], Reply]  # Given no link, the first page.

_MOST_FRUITLESS_PAGES = 20
_MOST_RESTARTS = 10
_GOING_ROUND = "The tracker's pages repeat or keep shifting. Try again later."


def linked_pages(reply: Reply, follow: Callable[[str], Reply]) -> Iterator[Reply]:
    yield reply
    followed: set[str] = set()
    while link := reply.next_link:
        before, reply = reply, follow(link)
        if link in followed or reply.body == before.body:
            raise TrackerError(_GOING_ROUND)
        followed.add(link)
        yield reply


def issue_pages(
    fetch: Fetch, link: str | None, numbers: list[int]
) -> Iterator[tuple[str | None, Reply]]:
    """Each page with its link, starting from the page that last held `numbers`."""
    reply = fetch(link)
    for _ in range(_MOST_RESTARTS):
        is_complete = yield from _follow(fetch, link, numbers, reply)
        if is_complete:
            return
        link, numbers, reply = None, [], fetch(None)
    raise TrackerError(_GOING_ROUND)


def _follow(
    fetch: Fetch, link: str | None, former: list[int], reply: Reply
) -> Generator[tuple[str | None, Reply], None, bool]:
    """False if the list has moved by a whole page, so that the place in it is lost."""
    seen: set[int] = set()
    fruitless = 0
    while True:
        numbers = numbers_on(reply)
        if former and _is_numbered(link) and not set(former) & set(numbers):
            return False
        fruitless = fruitless + 1 if seen.issuperset(numbers) else 0
        seen.update(numbers)
        yield link, reply
        if not (following := reply.next_link):
            return True
        if following == link or fruitless > _MOST_FRUITLESS_PAGES:
            raise TrackerError(_GOING_ROUND)
        after = fetch(following)
        # A deletion shifts numbered pages, and a row slips back onto the page just read.
        if numbers and _is_numbered(following) and not _adjoins(numbers, numbers_on(after)):
            again = fetch(link)
            if numbers_on(again) != numbers:
                former, reply = numbers, again
                continue
        link, former, reply = following, [], after


def numbers_on(reply: Reply) -> list[int]:
    return [int(required_text(as_record(r, "an issue"), "number")) for r in reply.records()]


def _is_numbered(link: str | None) -> bool:
    query = parse_qs(urlsplit(link or "").query)
    return "page" in query and "after" not in query


def _adjoins(before: list[int], after: list[int]) -> bool:
    return bool(after) and (after[0] in before or abs(after[0] - before[-1]) == 1)
