"""The secrets that this process has read, so that none is ever logged."""

import json
import os
import re
from collections.abc import Iterable
from urllib.parse import quote, quote_plus

_HIDDEN = "[redacted]"
_IN_AN_ADDRESS = re.compile(r"(api_key(?:=|%3D))[^&\s\"']+|(://)[^/\s\"']+(?=@)", re.IGNORECASE)
_OF_PREFECT = ("PREFECT_API_KEY", "PREFECT_API_AUTH_STRING")

_known: set[str] = set()


def remember(*secrets: str) -> None:
    _known.update(secrets)


def redact(text: str, secrets: Iterable[str] | None = None) -> str:
    """Hide these secrets, or all known, in each spelling in which a library may repeat them."""
    if secrets is None:
        secrets = [*_known, *(os.environ.get(name, "") for name in _OF_PREFECT)]
    spellings = set()
    for secret in filter(None, secrets):
        raw = secret.encode(errors="surrogateescape")
        spellings |= {secret, quote(raw), quote_plus(raw), json.dumps(secret)[1:-1]}
        spellings |= {repr(secret)[1:-1], repr(raw)[2:-1]}
    for spelling in sorted(spellings, key=len, reverse=True):
        text = text.replace(spelling, _HIDDEN)
    return _IN_AN_ADDRESS.sub(rf"\1\2{_HIDDEN}", text)
