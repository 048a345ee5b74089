"""What the address of a GitHub page shows."""

import re
from urllib.parse import unquote, urlsplit

from srgm_flows.sources.common.addresses import Address, Likeness, Location

_HOSTS = ("github.com", "www.github.com", "api.github.com")
_API = re.compile(r"(?P<root>.*?)/repos/(?P<key>[^/]+/[^/]+)")
_REPOSITORY = re.compile(r"/(?P<key>[^/]+/[^/]+?)(?:\.git)?(?:/|$)")
_PAGE = re.compile(r"/[^/]+/[^/]+(?:\.git$|/(?:issues|pulls?|releases|labels|tree|blob)\b)")


def likeness(address: Address) -> Likeness:
    if urlsplit(address.site).hostname in _HOSTS:
        return Likeness.HOST
    is_typical = _PAGE.match(address.path) or _API.match(address.path)
    return Likeness.TYPICAL_PATH if is_typical else Likeness.NONE


def locate(address: Address) -> Location:
    site, path = address.site, address.path
    host = urlsplit(site).hostname or ""
    api = _API.match(path)
    if api and api["root"] in ("", "/api/v3"):
        root, key = site + api["root"], api["key"]
    elif path != "/api/v3" and (page := _REPOSITORY.match(path)):
        root, key = f"{site}/api/v3", page["key"]
    else:
        root, key = site + path, None
    return Location(None if host in _HOSTS else root, (unquote(key),) if key else ())
