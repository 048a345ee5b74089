"""What a reader should know about a project's data, with the remedy."""

from collections.abc import Iterator, Mapping
from typing import Any

_WORTH_SAYING = 0.5


def doubts(project: Mapping[str, Any]) -> Iterator[str]:
    """Sentences drawn from a row of `projects`."""
    yield from project["warnings"] or ()
    if (share := project["share_no_release"] or 0) >= _WORTH_SAYING:
        yield (
            f"{share:.0%} of the bugs name no release and are not counted. To give each to the "
            'latest release before it, set cleaning.assign_release = "named_or_date" and supply '
            "release dates."
        )
    elif project["issues_extracted"] and not project["issues_counted"]:
        yield (
            "No issue is counted. The column issues.exclusion_reason says why; if the bug type "
            "has another name here, list it in cleaning.bug_types."
        )
    if (share := project["share_undated"] or 0) >= _WORTH_SAYING:
        yield (
            f"{share:.0%} of the defects are on releases with no date. List their dates in the "
            'file that releases = "FILE" names, each release spelt exactly as the issues spell it.'
        )
