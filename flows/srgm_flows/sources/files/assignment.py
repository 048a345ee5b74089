"""Whether the files, with the project's settings, can give their issues to releases."""

import re
from collections.abc import Sequence

import pyarrow as pa
import pyarrow.compute as pc

from srgm_flows.reading.cells import listed, quoted
from srgm_flows.runtime.errors import InputError
from srgm_flows.sources.files.builder import FileIssues
from srgm_flows.sources.files.settings import FileProject


def check_assignment(
    files: Sequence[FileIssues], issues: pa.Table, releases: pa.Table, project: FileProject
) -> list[str]:
    """Refuse files that have no field for affected versions, and return lesser doubts."""
    if project.cleaning.assign_release in ("date", "named_or_date"):
        return _without_dates(releases, project)
    lacking = [file for file in files if file.instead_of_versions is not None]
    is_labelled = issues["release_rule"].null_count < len(issues)
    if is_labelled or pc.max(pc.list_value_length(issues["versions"])).as_py():
        # Jira leaves a column out of a page on which no issue fills it.
        return [
            f"{file.source} has no affected versions, so its issues are not counted. If they have "
            "some, export it again with the columns of the other files."
            for file in lacking[:3]
        ]
    if lacking:
        raise _no_versions(lacking[0].source, lacking[0].instead_of_versions or (), project)
    return [
        "No issue names an affected version, so none is counted. Take another column with "
        'columns.versions, or assign by release date with cleaning.assign_release = "date".'
    ]


def _without_dates(releases: pa.Table, project: FileProject) -> list[str]:
    is_dated = releases["release_date"].null_count < len(releases)
    if is_dated or project.releases or project.release_dates:
        return []
    return [
        "cleaning.assign_release needs release dates, and the files hold none. List them under "
        'the headers Version and Date in a file, and name it, as in releases = "releases.csv".'
    ]


def _no_versions(source: str, fields: Sequence[str], project: FileProject) -> InputError:
    if named := project.columns.versions:
        return InputError(
            f"No issue in {source} has {quoted(named)}, which columns.versions names. "
            f"They have {listed(list(fields))}."
        )
    likely = [name for name in fields if re.search("version|release|milestone", name, re.I)]
    other = likely[0] if likely else "Found in build"
    caution = " (a fix version is when a bug left, not when it came)" if likely else ""
    return InputError(
        f"{source} has no affected versions, so its bugs cannot be counted by release. Export it "
        "again with Affects Version/s; or take another column, as in columns.versions = "
        f"{quoted(other)}{caution}; or give each bug to the latest release before its creation, "
        'with cleaning.assign_release = "date" and release dates in a releases file.'
    )
