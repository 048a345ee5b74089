import re
from typing import Annotated
from urllib.parse import urlsplit

from pydantic import AfterValidator

from srgm_flows.settings.base import Section
from srgm_flows.settings.trackers import TrackerProject


def _compiles(pattern: str) -> str:
    try:
        re.compile(pattern)
    except re.error as error:
        raise ValueError(f"is not a regular expression ({error})") from None
    return pattern


Pattern = Annotated[str, AfterValidator(_compiles)]


class GitHubLabels(Section):
    """Patterns searched, in any case, in a GitHub issue's labels."""

    bug_label: Pattern = r"^\W*(?:(?:type|kind|category|issue|is|[tc])\W+)?(?:bug|defect)\W*$"
    release_label: Pattern = (
        r"^(?:(?:affect(?:s|ed)(?:[-_ ]versions?)?|found[-_ ]in|version|release|rel)[-_:/ ]*)?"
        r"(v?\d+(?:\.\d+)+)$"
    )
    severity_label: Pattern = r"^(?:severity|priority)[-_:/ ]+(.+)$"
    component_label: Pattern = r"^(?:component|area|module)[-_:/ ]+(.+)$"


class GitHubProject(GitHubLabels, TrackerProject):
    needs = ("key",)
    default_assignment = "named_or_date"  # GitHub has no field for the affected version.

    @property
    def api_url(self) -> str:
        if self.url is None or urlsplit(self.url).hostname in ("github.com", "www.github.com"):
            return "https://api.github.com"
        return self.url

    @property
    def usual_issue_url(self) -> str:
        site = self.api_url.removesuffix("/api/v3").replace("//api.github.com", "//github.com")
        return f"{site}/{self.keys[0]}/issues/{{key}}"
