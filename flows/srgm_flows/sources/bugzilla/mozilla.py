"""What only Mozilla's Bugzilla has."""

import re
from collections.abc import Iterable
from urllib.parse import urlsplit

from srgm_flows.sources.bugzilla.settings import BugzillaProject

_PRODUCT_DETAILS_URL = "https://product-details.mozilla.org/1.0"

FIRST_RAPID_RELEASE = 5
_EXTENDED_SUPPORT = (10, 17, 24, 31, 38, 45, 52, 60, 68, 78, 91, 102, 115, 128, 140, 153)
# Naming a flag is the form known to work, but the server takes no address over 8 KiB. The group
# `_custom` stands for the rest, and a name that a server does not know is ignored.
STATUS_FLAG_FIELDS = (
    *(f"cf_status_firefox{number}" for number in range(FIRST_RAPID_RELEASE, 200)),
    *(f"cf_status_firefox_esr{number}" for number in _EXTENDED_SUPPORT),
    "_custom",
)


def is_mozilla(url: str) -> bool:
    return urlsplit(url).hostname == "bugzilla.mozilla.org"


def product_details_url(project: BugzillaProject, versions: Iterable[str]) -> str | None:
    """Where Firefox's dates apply. Products such as NSS have version numbers of their own."""
    follows_firefox = any(re.fullmatch(r"Firefox \d+|\d+ Branch", name) for name in versions)
    is_default = follows_firefox and is_mozilla(project.url or "")
    return project.product_details_url or (_PRODUCT_DETAILS_URL if is_default else None)
