"""What the address of a Jira page shows."""

import re

from srgm_flows.sources.common.addresses import Address, Likeness, Location

_PAGE = re.compile(
    r"/(?:jira/(?:software|core|servicedesk|polaris)|browse|projects|secure|plugins/servlet"
    r"|rest/api|sr)(?:/|$)"
    r"|/issues(?:/\w+-\d+)?$"  # Anywhere else in the path, it is part of the site's root.
)
_KEY_IN_PATH = re.compile(r"/(?:browse|projects?|project-config|issue)/([A-Za-z]\w*)")
_KEY_IN_JQL = re.compile(r"""\bproject\s*(?:=|in\s*\()\s*["']?(\w+)["']?(?!\s*,)\b""", re.I)


def likeness(address: Address) -> Likeness:
    path = address.path
    if not (_PAGE.search(path) or re.search(r"jira|atlassian\.net", address.site + path)):
        return Likeness.NONE
    is_own = _KEY_IN_PATH.search(path) or "jql" in address.query or "/jira/" in path
    return Likeness.OWN_PATH if is_own else Likeness.LIKELY_PATH


def locate(address: Address) -> Location:
    site, path, query = address.site, address.path, address.query
    in_path = _KEY_IN_PATH.findall(path)
    in_jql = _KEY_IN_JQL.findall(" ".join(query.get("jql", []) + query.get("jqlQuery", [])))
    in_issue = [issue.rpartition("-")[0] for issue in query.get("selectedIssue", [])]
    keys = in_path or query.get("projectKey") or in_jql or in_issue
    is_cloud = site.endswith(".atlassian.net")
    url = site if is_cloud else address.root(_PAGE)
    return Location(url, tuple(key.upper() for key in keys[:1] if key))
