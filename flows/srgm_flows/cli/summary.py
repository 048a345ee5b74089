"""The table that ends a run."""

from collections.abc import Sequence

from srgm_flows.cli.terminal import line_width, say, show_table
from srgm_flows.domain.quality import doubts
from srgm_flows.report.summary import (
    HEADERS,
    NUMBERS,
    Summary,
    advice_of,
    caveats_of,
    cells,
    heading,
)
from srgm_flows.runtime.sql import Row

_WIDTH_FOR_CAVEATS = 125


def show_summary(summary: Summary) -> None:
    for project, releases in summary.projects:
        say(f"\n{heading(project)}")
        for sentence in advice_of(project):
            say(sentence)
        if releases:
            _show_releases(releases)
        for doubt in doubts(project):
            say(f"Warning: {doubt}")
    say("".join(f"\n{note}" for note in summary.notes) + "\n" if summary.notes else "")


def _show_releases(releases: Sequence[Row]) -> None:
    if line_width() >= _WIDTH_FOR_CAVEATS:
        rows = ((*cells(release), "; ".join(caveats_of(release))) for release in releases)
        show_table((*HEADERS, "Caveats"), rows, NUMBERS)
        return
    show_table(HEADERS, map(cells, releases), NUMBERS)
    for caveat in dict.fromkeys(caveat for release in releases for caveat in caveats_of(release)):
        affected = (release["release"] for release in releases if caveat in caveats_of(release))
        say(f"{caveat.capitalize()}: {', '.join(affected)}")
