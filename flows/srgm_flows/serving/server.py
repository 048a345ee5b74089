"""Find the user's Prefect server, or start a local one."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from typing import IO, Any
from urllib.parse import urlsplit

from srgm_flows.runtime.environment import prepare_prefect
from srgm_flows.runtime.errors import SrgmError

_SECONDS_TO_STOP = 10


class PrefectServer:
    def __init__(self, process: "subprocess.Popen[str] | None", log: IO[str]) -> None:
        self._process = process
        self._log = log
        self.own_address = ""  # known once connected; empty on the user's server

    @contextmanager
    def connected(self) -> Iterator[None]:
        """Wait for the server, and point Prefect at it."""
        from prefect.events.worker import EventsWorker
        from prefect.settings import PREFECT_API_URL, temporary_settings

        self.own_address = self._wait()
        own: Any = {PREFECT_API_URL: f"{self.own_address}/api"} if self.own_address else {}
        with temporary_settings(own):
            if not own:
                _require_answer()
            try:
                yield
            finally:
                # Task states travel as events, which must arrive before the server stops.
                EventsWorker.drain_all(timeout=_SECONDS_TO_STOP)

    def _wait(self) -> str:
        if self._process is None or self._process.stdout is None:
            return ""
        if line := self._process.stdout.readline():
            return line.strip()
        self._log.seek(0)
        cause = self._log.read().strip().splitlines()[-3:] or ["it gave no reason"]
        cause = [line for line in cause if "Error" in line] or cause
        raise SrgmError(
            f"Prefect's local server did not start: {cause[-1].strip()}\nIf its port is taken, "
            "choose another; if its disk is full or its database at fault, set PREFECT_HOME to a "
            "new folder."
        )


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
            start_new_session=True,  # Ctrl-C must not stop it before the flow has reported.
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
