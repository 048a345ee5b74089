"""Run chunks on a Dask cluster.

A chunk's Prefect task stays in this process and hands the work to the cluster, so workers need
neither the warehouse's disk nor a route to the Prefect server.
"""

import logging
import pickle
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Any

from srgm_flows.runtime.digests import installation
from srgm_flows.runtime.errors import InputError, SrgmError
from srgm_flows.runtime.stopping import raise_if_stopped
from srgm_flows.runtime.workers import LocalWorkers, Piece, Result, Workers, available_cores

SECONDS_TO_CONNECT = 10
SECONDS_WITHOUT_WORKERS = 60


@contextmanager
def open_workers(address: str | None) -> Iterator[Workers]:
    """Connect to a scheduler, or start one for `local`. With no address, use this machine."""
    if address is None:
        with LocalWorkers() as local:
            yield local
        return
    try:
        from prefect_dask import DaskTaskRunner
    except ImportError:
        raise InputError(
            "--dask needs prefect-dask. Install srgm with its extra: pip install '.[dask]'"
        ) from None
    place: dict[str, Any] = (
        {"cluster_kwargs": _local()} if address == "local" else {"address": address}
    )
    with ExitStack() as stack:
        its_log = logging.getLogger("distributed")
        stack.callback(its_log.setLevel, its_log.level)
        its_log.setLevel(logging.CRITICAL)  # We report failures ourselves.
        runner = DaskTaskRunner(**place, client_kwargs={"timeout": SECONDS_TO_CONNECT})
        try:
            client = stack.enter_context(runner).client
        except (OSError, ValueError, RuntimeError) as error:
            raise SrgmError(
                f"No Dask scheduler answers at {address} ({type(error).__name__}). Give its "
                "address as tcp://HOST:PORT, or start a cluster here with --dask local."
            ) from None
        workers = _DaskWorkers(client)
        workers.require_same_installation()
        yield workers


def _local() -> dict[str, Any]:
    return {
        "n_workers": available_cores(),
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
        "silence_logs": logging.CRITICAL,
    }


def _remote_call() -> Callable[[str, bytes | None], tuple[str, Any]]:
    # Nested, so that it travels by value: the scheduler needs no srgm, and a worker
    # without the right one can still say what it has.
    def call(wanted: str, payload: bytes | None) -> tuple[str, Any]:
        import pickle

        try:
            from srgm_flows.runtime.digests import installation
        except ImportError as error:
            return f"no usable srgm ({error})", None
        has = installation()
        # Pickled here, because Dask's own framing leaves Arrow's buffers misaligned.
        return has, pickle.dumps(pickle.loads(payload)()) if payload and has == wanted else None

    return call


class _DaskWorkers:
    def __init__(self, client: Any) -> None:
        self._client = client

    def require_same_installation(self) -> None:
        self._wait_for_a_worker()
        found = self._client.run(_remote_call(), installation(), None, on_error="ignore")
        for worker, (has, _) in sorted(found.items()):
            _require_ours(f"The Dask worker {worker}", has)

    def prepare(self, pieces: int) -> int:
        # One piece is always on its way to each worker, or waiting for one that joins.
        return 2 * max(1, sum(self._client.nthreads().values()))

    def call(self, work: Callable[[Piece, int], Result], piece: Piece) -> Result:
        # Inside the task, unlike scattered data, a piece outlives the worker that had it.
        payload = pickle.dumps(partial(work, piece, 1))
        return self._result(
            self._client.submit(_remote_call(), installation(), payload, pure=False)
        )

    def _result(self, future: Any) -> Any:
        from distributed import KilledWorker
        from distributed.client import FutureCancelledError

        while True:
            try:
                has, result = future.result(timeout=2)
            except TimeoutError:
                raise_if_stopped()
                self._wait_for_a_worker()
            except (KilledWorker, FutureCancelledError, OSError) as error:
                raise_if_stopped()
                raise _lost(type(error).__name__) from None
            else:
                _require_ours("A Dask worker that joined later", has)
                return pickle.loads(result)

    def _wait_for_a_worker(self) -> None:
        deadline = time.monotonic() + SECONDS_WITHOUT_WORKERS
        try:
            while not self._client.nthreads():
                if time.monotonic() > deadline:
                    raise _lost(f"it has had no worker for {SECONDS_WITHOUT_WORKERS} s")
                time.sleep(0.2)
        except (OSError, AttributeError):  # A closed client has no scheduler to ask.
            raise _lost("its scheduler has gone") from None


def _require_ours(worker: str, has: str) -> None:
    if has != installation():
        raise SrgmError(
            f"{worker} has {has}, and this machine has {installation()}. Install the same "
            "version, with the same models, on every worker and restart them."
        )


def _lost(cause: str) -> SrgmError:
    return SrgmError(
        f"The Dask cluster failed: {cause}. Nothing was published. Check the scheduler's and "
        "the workers' logs, or run without --dask."
    )
