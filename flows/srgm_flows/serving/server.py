"""Find the user's Prefect server, or start a local one."""

import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from typing import IO, Any
from urllib.parse import urlsplit

from srgm_flows.runtime.errors import SrgmError
from srgm_flows.serving.environment import bypass_proxies, prepare_prefect

_SECONDS_TO_STOP = 10
_EXCEPTION = re.compile(r"^[\w.]*(?:Error|Exception)\b.*", re.MULTILINE)


class PrefectServer:
    def __init__(self, process: "subprocess.Popen[str] | None", log: IO[str]) -> None:
        self._process = process
        self._log = log
        self.own_address = ""  # known once connected; empty on the user's server

    @contextmanager
    def connected(self) -> Iterator[None]:
        """Wait for the server, and point Prefect at it."""
        from prefect.events.worker import EventsWorker
        from prefect.logging.handlers import APILogHandler
        from prefect.settings import PREFECT_API_URL, get_current_settings, temporary_settings

        self.own_address = self._wait()
        own: Any = {PREFECT_API_URL: f"{self.own_address}/api"} if self.own_address else {}
        with temporary_settings(own):
            bypass_proxies(get_current_settings().api.url or "")
            if not own:
                _require_answer()
            try:
                yield
            finally:
                # Task states travel as events, which must arrive before the server stops.
                EventsWorker.drain_all(timeout=_SECONDS_TO_STOP)
                APILogHandler().flush()

    def _wait(self) -> str:
        if self._process is None or self._process.stdout is None:
            return ""
        if line := self._process.stdout.readline():
            return line.strip()
        self._log.seek(0)
        raise _not_started(self._log.read())


def _not_started(log: str) -> SrgmError:
    causes = _EXCEPTION.findall(log) or log.strip().splitlines() or ["it gave no reason"]
    home = os.environ["PREFECT_HOME"]
    if "already in use" in log or "WinError 10048" in log:
        remedy = "Choose another port with --port, or use that server through PREFECT_API_URL."
    elif "revision" in causes[-1]:
        remedy = f"A newer Prefect has used {home}. Unset PREFECT_HOME, or name a new folder."
    else:
        remedy = (
            f"It keeps its records in {home}. Check that disk, or set PREFECT_HOME to a new "
            "folder; the warehouse does not depend on them."
        )
    error = SrgmError(f"Prefect's local server did not start: {causes[-1].strip()}\n{remedy}")
    error.traceback = log
    return error


def temporary_server() -> AbstractContextManager[PrefectServer]:
    """Enter this early: the server starts while the caller does other work."""
    return _server(0, "temporary")


def lasting_server(port: int) -> AbstractContextManager[PrefectServer]:
    """With the scheduler and the UI."""
    return _server(port, "lasting")


@contextmanager
def _server(port: int, kind: str) -> Iterator[PrefectServer]:
    prepare_prefect()
    with tempfile.TemporaryFile("w+", errors="replace") as log:
        if os.environ.get("PREFECT_API_URL"):
            yield PrefectServer(None, log)
            return
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", f"{__package__}.server_process", str(port), kind],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=log,
            text=True,
            env=os.environ | {"no_proxy": "*", "NO_PROXY": "*"},  # It talks only to itself.
            # Ctrl-C must not stop it before the flow has reported.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        try:
            yield PrefectServer(process, log)
        finally:
            with suppress(subprocess.TimeoutExpired):
                process.communicate(timeout=_SECONDS_TO_STOP)
            process.kill()


def _require_answer() -> None:
    from prefect.client.orchestration import get_client

    client = get_client(sync_client=True)
    with client:
        error = client.api_healthcheck()
    if error is not None:
        place = urlsplit(str(client.api_url)).netloc.rpartition("@")[2]
        raise SrgmError(
            f"The Prefect server at {place} does not answer ({type(error).__name__}). Start it, "
            "or unset PREFECT_API_URL, and srgm starts its own."
        )
