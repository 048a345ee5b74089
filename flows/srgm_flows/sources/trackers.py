"""Reading a project from whichever tracker holds it."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from urllib.parse import urlsplit

from srgm_flows.domain.issues import Extract
from srgm_flows.runtime.errors import InputError, TrackerError
from srgm_flows.settings.trackers import TrackerProject
from srgm_flows.sources.common.addresses import Location, parse_address
from srgm_flows.sources.common.request import ExtractRequest
from srgm_flows.sources.common.sync import NO_ISSUES, Sync
from srgm_flows.sources.common.tracker import MigratedError, Tracker
from srgm_flows.sources.registry import trackers


def extract_tracker(request: ExtractRequest[TrackerProject]) -> Extract:
    """The whole project: `request.previous`, brought up to date."""
    with _opened(request.project, request.host_notes or request.scratch) as tracker:
        return Sync(request, tracker).run()


def check_tracker(project: TrackerProject, notes: Path) -> list[str]:
    """Read a project's first page, to see that all of it could be. Returns warnings."""
    with _opened(project, notes) as tracker:
        tracker.open()
        try:
            is_empty = _is_empty(tracker)
        except MigratedError:
            is_empty = _is_empty(tracker)
    return tracker.warnings + ([NO_ISSUES] if is_empty else [])


def key_of_issue(project: TrackerProject, issue: str, notes: Path) -> str | None:
    with _opened(project, notes) as tracker:
        return tracker.key_of(issue)


def locate(text: str, source: str | None = None) -> tuple[str, Location]:
    """Which tracker and project an address shows. `source` settles what its shape does not."""
    address = parse_address(text)
    if source is None:
        source = max(trackers(), key=lambda name: trackers()[name].likeness(address))
        if not trackers()[source].likeness(address):
            raise InputError(
                "The address does not show what kind of tracker it is. Paste that of one of the "
                "project's issues, or give the tracker's root with --source and --key."
            )
    return source, trackers()[source].locate(address)


@contextmanager
def _opened(project: TrackerProject, notes: Path) -> Iterator[Tracker]:
    tracker, url = trackers()[project.source](project, notes), project.api_url
    with closing(tracker.client) as client:
        if client.credentials and _is_exposed(url):
            tracker.warnings.append("The token travels unencrypted: use an https url.")
        try:
            yield tracker
        except ValueError as error:
            # The error stays attached to ours as its context, so it too must lose any token.
            error.args = (client.quote(str(error)),)
            raise TrackerError(
                f"{url} sent a reply that srgm cannot use: {error}. Check that url is the root "
                f'of a tracker for source = "{project.source}".'
            ) from None


def _is_empty(tracker: Tracker) -> bool:
    return not any(page.rows or page.latest_change for page in tracker.pages(None))


def _is_exposed(url: str) -> bool:
    parts = urlsplit(url)
    return parts.scheme == "http" and parts.hostname not in ("localhost", "127.0.0.1", "::1")
