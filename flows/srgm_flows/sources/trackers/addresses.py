"""Which tracker and project an address copied from a browser shows.

No message repeats the address: a pasted one can hold a password or a key.
"""

import re
from dataclasses import dataclass
from urllib.parse import parse_qs, unquote, urlsplit

from srgm_flows.errors import InputError

Query = dict[str, list[str]]

_GITHUB_HOSTS = ("github.com", "www.github.com", "api.github.com")
_GITHUB_API = re.compile(r"(?P<root>.*?)/repos/(?P<key>[^/]+/[^/]+)")
_GITHUB_REPOSITORY = re.compile(r"/(?P<key>[^/]+/[^/]+?)(?:\.git)?(?:/|$)")
_GITHUB_PAGE = re.compile(r"/[^/]+/[^/]+(?:\.git$|/(?:issues|pulls?|releases|labels|tree|blob)\b)")
_GITHUB_CLONE = re.compile(r"(?:ssh://)?git@([\w.-]+)[:/]")
_BUGZILLA_PAGE = re.compile(r"/(?:\w+\.cgi|rest/(?:bug|product))(?:/|$)")
_JIRA_PAGE = re.compile(
    r"/(?:jira/(?:software|core|servicedesk|polaris)|browse|projects|secure|plugins/servlet"
    r"|rest/api|sr)(?:/|$)"
    r"|/issues(?:/\w+-\d+)?$"  # Anywhere else in the path, it is part of the site's root.
)
_JIRA_KEY_IN_PATH = re.compile(r"/(?:browse|projects?|project-config|issue)/([A-Za-z]\w*)")
_JIRA_KEY_IN_JQL = re.compile(r"""\bproject\s*(?:=|in\s*\()\s*["']?(\w+)["']?(?!\s*,)\b""", re.I)


@dataclass(frozen=True)
class Location:
    source: str
    url: str | None  # None for github.com
    keys: tuple[str, ...] = ()
    bug: str | None = None  # a Bugzilla bug, whose product only the tracker knows


def is_address(text: str) -> bool:
    return bool(re.match(r"[a-z][a-z+]+://|git@|(?:[\w-]+\.)+(?:com|org|net|io)/", text, re.I))


def locate(address: str, source: str | None = None) -> Location:
    """`source` settles what the shape of the address does not."""
    site, path, query = _split(address)
    if urlsplit(site).hostname in _GITHUB_HOSTS:
        source = source or "github"
    readers = {"bugzilla": _bugzilla, "jira": _jira, "github": _github}
    if source:
        return readers[source](site, path, query)
    if _BUGZILLA_PAGE.search(path):
        return _bugzilla(site, path, query)
    on_jira = _JIRA_KEY_IN_PATH.search(path) or "jql" in query
    if (
        not on_jira
        and "/jira/" not in path
        and (_GITHUB_PAGE.match(path) or _GITHUB_API.match(path))
    ):
        return _github(site, path, query)
    if _JIRA_PAGE.search(path) or re.search(r"jira|atlassian\.net", site + path):
        return _jira(site, path, query)
    if "bugzilla" in site + path:
        return _bugzilla(site, path, query)
    raise InputError(
        "The address does not show what kind of tracker it is. Paste that of one of the project's "
        "issues, or give the tracker's root with --source and --key."
    )


def _split(address: str) -> tuple[str, str, Query]:
    address = _GITHUB_CLONE.sub(r"https://\1/", address.strip())
    try:
        parts = urlsplit(address if "://" in address else f"https://{address}")
    except ValueError:
        raise InputError("That is not a valid address. Copy it from the browser again.") from None
    if "@" in parts.netloc:
        raise InputError(
            "The address holds a user or a password. Remove them, put the secret in an environment "
            "variable, and name that with --token-env (and the account with --user)."
        )
    path = parts.path.partition(";")[0]  # Java servers append a session id.
    return f"{parts.scheme}://{parts.netloc.lower()}", path.rstrip("/"), parse_qs(parts.query)


def _root(site: str, path: str, page: re.Pattern[str]) -> str:
    match = page.search(path)
    return site + (path[: match.start()] if match else path)


def _bugzilla(site: str, path: str, query: Query) -> Location:
    products = query.get("product") or query.get("names") or []
    numbered = re.search(r"/rest/bug/(\d+)", path)
    bug = numbered[1] if numbered else next(iter(query.get("id", ())), None)
    return Location("bugzilla", _root(site, path, _BUGZILLA_PAGE), tuple(products), bug)


def _jira(site: str, path: str, query: Query) -> Location:
    in_path = _JIRA_KEY_IN_PATH.findall(path)
    in_jql = _JIRA_KEY_IN_JQL.findall(" ".join(query.get("jql", []) + query.get("jqlQuery", [])))
    in_issue = [issue.rpartition("-")[0] for issue in query.get("selectedIssue", [])]
    keys = in_path or query.get("projectKey") or in_jql or in_issue
    is_cloud = site.endswith(".atlassian.net")
    url = site if is_cloud else _root(site, path, _JIRA_PAGE)
    return Location("jira", url, tuple(key.upper() for key in keys[:1] if key))


def _github(site: str, path: str, query: Query) -> Location:
    host = urlsplit(site).hostname or ""
    api = _GITHUB_API.match(path)
    if api and api["root"] in ("", "/api/v3"):
        root, key = site + api["root"], api["key"]
    elif path != "/api/v3" and (page := _GITHUB_REPOSITORY.match(path)):
        root, key = f"{site}/api/v3", page["key"]
    else:
        root, key = site + path, None
    return Location(
        "github", None if host in _GITHUB_HOSTS else root, (unquote(key),) if key else ()
    )
