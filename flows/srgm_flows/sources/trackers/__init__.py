"""Jira, Bugzilla and GitHub, read over HTTP."""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from urllib.parse import urlsplit

from srgm_flows.errors import TrackerError
from srgm_flows.settings.project import Project
from srgm_flows.sources.schema import Extract, ExtractRequest
from srgm_flows.sources.trackers.bugzilla import Bugzilla
from srgm_flows.sources.trackers.client import Client
from srgm_flows.sources.trackers.credentials import read_credentials
from srgm_flows.sources.trackers.github import GitHub, api_url
from srgm_flows.sources.trackers.jira import Jira
from srgm_flows.sources.trackers.source import MigratedError, Source
from srgm_flows.sources.trackers.sync import NO_ISSUES, Sync

_SOURCES: dict[str, Callable[[Project, Client], Source]] = {
    "jira": Jira,
    "bugzilla": Bugzilla,
    "github": GitHub,
}


def extract_tracker(request: ExtractRequest) -> Extract:
    """The whole project: `request.previous`, brought up to date."""
    notes = request.host_notes or request.scratch
    with _open_source(request.project, request.progress, notes) as source:
        return Sync(request, source).run()


def check_tracker(project: Project, progress: Callable[[str], None], notes: Path) -> list[str]:
    """Read a project's first page, to see that all of it could be. Returns warnings."""
    with _open_source(project, progress, notes) as source:
        source.open()
        try:
            is_empty = _is_empty(source)
        except MigratedError:
            is_empty = _is_empty(source)
    return source.warnings + ([NO_ISSUES] if is_empty else [])


def product_of_bug(
    project: Project, bug: str, progress: Callable[[str], None], notes: Path
) -> str | None:
    """The Bugzilla product under which a bug is filed, or None if the bug cannot be seen."""
    with _open_source(project, progress, notes) as source:
        return source.product_of(bug) if isinstance(source, Bugzilla) else None


@contextmanager
def _open_source(
    project: Project, progress: Callable[[str], None], notes: Path
) -> Iterator[Source]:
    url = api_url(project.url) if project.source == "github" else str(project.url)
    credentials = read_credentials(project)
    with closing(Client(url, project, credentials, progress, notes)) as client:
        source = _SOURCES[project.source](project, client)
        if credentials and _is_exposed(url):
            source.warnings.append("The token travels unencrypted: use an https url.")
        try:
            yield source
        except ValueError as error:
            # The error stays attached to ours as its context, so it too must lose any token.
            error.args = (client.quote(str(error)),)
            raise TrackerError(
                f"{url} sent a reply that srgm cannot use: {error}. Check that url is the root "
                f'of a tracker for source = "{project.source}".'
            ) from None


def _is_empty(source: Source) -> bool:
    return not any(page.rows or page.latest_change for page in source.pages(None))


def _is_exposed(url: str) -> bool:
    parts = urlsplit(url)
    return parts.scheme == "http" and parts.hostname not in ("localhost", "127.0.0.1", "::1")
