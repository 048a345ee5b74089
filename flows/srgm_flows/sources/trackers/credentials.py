"""Tokens: read from the environment, attached to requests, and kept out of everything else."""

import base64
import hashlib
import json
import logging
import os
import re
from dataclasses import dataclass, field
from urllib.parse import quote, quote_plus

from srgm_flows.errors import InputError
from srgm_flows.settings.project import Project

KEY_PARAMETER = "api_key"
_HIDDEN = "[redacted]"
_KEY_IN_URL = re.compile(rf"({KEY_PARAMETER}(?:=|%3D))[^&\s\"']+", re.IGNORECASE)


@dataclass(frozen=True)
class Credentials:
    """With no token, those of an anonymous reader."""

    variable: str | None = None
    token: str = field(default="", repr=False)
    headers: dict[str, str] = field(default_factory=dict, repr=False)

    def __bool__(self) -> bool:
        return bool(self.token)

    @property
    def fingerprint(self) -> str:
        return hashlib.sha256(repr(self.headers).encode()).hexdigest()

    def redact(self, text: str) -> str:
        """Hide the token, in each spelling in which a server or a library may repeat it."""
        spellings = {value.split()[-1] for value in self.headers.values()}
        for secret in (self.token, self.token.partition(":")[2]):
            spellings |= {secret, quote(secret), quote_plus(secret), json.dumps(secret)[1:-1]}
        for spelling in sorted(filter(None, spellings), key=len, reverse=True):
            text = text.replace(spelling, _HIDDEN)
        return _without_key(text)


def read_credentials(project: Project) -> Credentials:
    user = _read_variable(project.user_env, "user_env") if project.user_env else project.user
    if not project.token_env:
        if user:
            raise InputError(
                "A user needs a token or password: put it in an environment variable and name "
                "that in token_env."
            )
        return Credentials()
    token = _read_variable(project.token_env, "token_env")
    if project.source != "bugzilla" and (user or ":" in token):
        pair = f"{user}:{token}" if user else token
        header = {"Authorization": f"Basic {base64.b64encode(pair.encode()).decode()}"}
    elif not token.isascii():
        raise InputError(f"${project.token_env} holds characters that no token has. Set it again.")
    elif project.source == "bugzilla":
        header = {"X-BUGZILLA-API-KEY": token}
    else:
        header = {"Authorization": f"Bearer {token}"}
    return Credentials(project.token_env, token, header)


def _read_variable(name: str, key: str) -> str:
    value = os.environ.get(name, "").strip()
    if not value:
        raise InputError(
            f"The environment variable {name} is not set, or is empty. Export it, or remove {key} "
            "to read anonymously."
        )
    if not value.isprintable():
        raise InputError(f"${name} holds a line break or a control character. Set it again.")
    return value


def _without_key(text: str) -> str:
    return _KEY_IN_URL.sub(rf"\1{_HIDDEN}", text)


def _redact_log_record(record: logging.LogRecord) -> bool:
    record.msg, record.args = _without_key(record.getMessage()), None
    return True


# urllib3 logs addresses, and stock Bugzilla's hold the key. A logger's filter does not see the
# records of its children, so each is named.
for _module in ("connection", "connectionpool", "poolmanager", "response", "util.retry"):
    logging.getLogger(f"urllib3.{_module}").addFilter(_redact_log_record)
