"""Prefect's settings for our commands, which own their process. A library call changes none."""

import atexit
import os
import shutil
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from tempfile import mkdtemp
from urllib.parse import urlsplit
from urllib.request import getproxies, getproxies_environment

from platformdirs import user_state_path

_LOOPBACK = ("127.0.0.1", "localhost", "::1")


def prepare_prefect() -> None:
    """Call this before Prefect is imported. The user's own settings win."""
    defaults = {
        "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
        "PREFECT_LOGGING_INTERNAL_LEVEL": "CRITICAL",
    }
    if "PREFECT_LOGGING_LEVEL" not in os.environ:  # The terminal hears of failures once, from us.
        defaults["PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL"] = "CRITICAL"
    if not os.environ.get("PREFECT_HOME"):
        os.environ["PREFECT_HOME"] = str(home := _own_home())
        # The user's profile may still name their server, but not a database for ours to migrate.
        defaults["PREFECT_PROFILES_PATH"] = os.path.expanduser("~/.prefect/profiles.toml")  # noqa: PTH111
        if "PREFECT_API_DATABASE_CONNECTION_URL" not in os.environ:
            database = f"sqlite+aiosqlite:///{home / 'prefect.db'}"
            defaults["PREFECT_SERVER_DATABASE_CONNECTION_URL"] = database
    for name, value in defaults.items():
        os.environ.setdefault(name, value)


def _own_home() -> Path:
    """One for each version, since a server migrates its database beyond what older ones read."""
    home = user_state_path("srgm") / f"prefect-{version('prefect')}"
    with suppress(OSError):
        home.mkdir(parents=True, exist_ok=True)
        if os.access(home, os.W_OK):
            return home
    passing = Path(mkdtemp(prefix="srgm-prefect-"))  # A service account may have no home.
    atexit.register(shutil.rmtree, passing, ignore_errors=True)
    return passing


def bypass_proxies(url: str) -> None:
    """For a server on this machine, which no proxy can reach. Trackers keep their proxy."""
    parts, proxies = urlsplit(url), getproxies()
    if parts.hostname not in _LOOPBACK or not proxies or proxies.get("no") == "*":
        return
    if not getproxies_environment():  # The system's own would be lost behind a lone NO_PROXY.
        os.environ |= {f"{scheme}_proxy": proxy for scheme, proxy in proxies.items()}
    bypassed = filter(None, [proxies.get("no"), parts.netloc.rpartition("@")[2]])
    os.environ["no_proxy"] = os.environ["NO_PROXY"] = ",".join(bypassed)
