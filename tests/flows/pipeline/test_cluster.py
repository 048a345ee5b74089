"""A real Dask scheduler and worker processes on loopback."""

import json
import os
import socket
import subprocess
import sys
import threading
import time
from contextlib import contextmanager

import pytest

from srgm_flows.pipeline import chunking, cluster
from srgm_flows.pipeline.cluster import open_workers
from srgm_flows.runtime.errors import SrgmError
from tests.support.warehouses import refresh, results, write_config, write_project

pytest.importorskip("prefect_dask", reason="the dask extra is not installed")


@contextmanager
def dask(*arguments, **options):
    command = [sys.executable, "-m", "dask", *map(str, arguments), "--no-dashboard"]
    command += ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0"]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def worker(address, name, **options):
    return dask("worker", address, "--no-nanny", "--nthreads", 1, "--name", name, **options)


@pytest.fixture
def scheduler(tmp_path):
    from distributed import Client

    file = tmp_path / "scheduler.json"
    with (
        dask("scheduler", "--port", 0, "--scheduler-file", file),
        Client(scheduler_file=str(file), timeout=60, set_as_default=False) as client,
    ):
        yield json.loads(file.read_text())["address"], client


class KillingOne:
    """Passes work on, and kills a worker while it has a chunk in hand."""

    def __init__(self, workers, client, processes):
        self.workers, self.client, self.processes = workers, client, processes

    def prepare(self, pieces):
        threading.Thread(target=self.kill_a_busy_worker).start()
        return self.workers.prepare(pieces)

    def call(self, work, piece):
        return self.workers.call(work, piece)

    def kill_a_busy_worker(self):
        deadline = time.monotonic() + 60
        while not (busy := [address for address, keys in self.client.processing().items() if keys]):
            assert time.monotonic() < deadline
        self.processes[self.client.scheduler_info()["workers"][busy[0]]["name"]].kill()


def test_losing_a_worker_gives_the_same_tables_as_a_local_run(scheduler, tmp_path, monkeypatch):
    address, client = scheduler
    config = write_config(tmp_path, *(write_project(tmp_path, f"p{n}", seed=n) for n in range(4)))
    refresh(config, tmp_path / "local")
    monkeypatch.setattr(chunking, "_RELEASES_A_CHUNK", 1)
    (elsewhere := tmp_path / "elsewhere").mkdir()
    with worker(address, "a", cwd=elsewhere) as a, worker(address, "b", cwd=elsewhere) as b:
        client.wait_for_workers(2, timeout=60)
        with open_workers(address) as workers:
            killing = KillingOne(workers, client, {"a": a, "b": b})
            assert refresh(config, tmp_path / "cluster", workers=killing).status == "ok"
        assert sorted(process.poll() is None for process in (a, b)) == [False, True]
    assert results(tmp_path / "cluster") == results(tmp_path / "local")


def test_a_worker_with_another_version_is_named(scheduler, tmp_path):
    address, _ = scheduler
    (metadata := tmp_path / "srgm-0.0.1.dist-info").mkdir()
    (metadata / "METADATA").write_text("Metadata-Version: 2.1\nName: srgm\nVersion: 0.0.1\n")
    with (
        worker(address, "old", env=os.environ | {"PYTHONPATH": str(tmp_path)}),
        pytest.raises(SrgmError, match=r"worker tcp://127\S+ has srgm 0\.0\.1.*Install the same"),
        open_workers(address),
    ):
        pass


def test_a_cluster_with_no_worker_is_given_up(scheduler, monkeypatch):
    monkeypatch.setattr(cluster, "SECONDS_WITHOUT_WORKERS", 0)
    with pytest.raises(SrgmError, match="no worker"), open_workers(scheduler[0]):
        pass


def test_an_unreachable_scheduler_is_named(monkeypatch):
    monkeypatch.setattr(cluster, "SECONDS_TO_CONNECT", 1)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        message = f"No Dask scheduler answers at {address}"
        with pytest.raises(SrgmError, match=message), open_workers(address):
            pass
