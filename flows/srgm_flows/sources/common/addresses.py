"""An address copied from a browser.

No message repeats it: a pasted one can hold a password or a key.
"""

import re
from dataclasses import dataclass
from enum import IntEnum
from urllib.parse import parse_qs, urlsplit

from srgm_flows.runtime.errors import InputError

_CLONE = re.compile(r"(?:ssh://)?git@([\w.-]+)[:/]")


class Likeness(IntEnum):
    """What speaks for an address being a certain tracker's, from the weakest to the strongest."""

    NONE = 0
    NAME = 1  # The tracker's name is somewhere in it.
    LIKELY_PATH = 2
    TYPICAL_PATH = 3
    OWN_PATH = 4  # No other tracker has such a page.
    HOST = 5


@dataclass(frozen=True)
class Address:
    site: str  # the scheme and the host
    path: str
    query: dict[str, list[str]]

    def root(self, page: re.Pattern[str]) -> str:
        """What precedes the page."""
        match = page.search(self.path)
        return self.site + (self.path[: match.start()] if match else self.path)


@dataclass(frozen=True)
class Location:
    url: str | None  # None where the tracker has a usual one
    keys: tuple[str, ...] = ()
    issue: str | None = None  # one whose project only the tracker knows


def is_address(text: str) -> bool:
    return bool(re.match(r"[a-z][a-z+]+://|git@|(?:[\w-]+\.)+(?:com|org|net|io)/", text, re.I))


def parse_address(address: str) -> Address:
    address = _CLONE.sub(r"https://\1/", address.strip())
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
    return Address(
        f"{parts.scheme}://{parts.netloc.lower()}", path.rstrip("/"), parse_qs(parts.query)
    )
