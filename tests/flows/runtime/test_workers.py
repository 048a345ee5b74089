import os
import subprocess
import sys

import psutil
import pytest

from srgm_flows.runtime import workers
from srgm_flows.runtime.errors import SrgmError
from srgm_flows.runtime.workers import in_order
from tests.support.prefect_records import eventually

# With no `if __name__ == "__main__"`, as people write them.
SCRIPT = """
import os, sys
from srgm_flows.runtime import workers
workers.available_cores = lambda: 2
print("started", flush=True)
for process in workers.in_order(lambda piece, threads: os.getpid(), range(4), 4):
    print(process, flush=True)
    sys.stdin.readline()
"""


@pytest.fixture(autouse=True)
def _two_cores(monkeypatch):
    monkeypatch.setattr(workers, "available_cores", lambda: 2)


def test_few_chunks_share_the_threads_and_many_get_a_process_each():
    assert list(in_order(pow, [2, 3], 2)) == [2**2, 3**2]
    assert list(in_order(pow, range(9), 9)) == list(range(9))


class _Fatal:
    def __reduce__(self):
        return os._exit, (1,)


def test_a_killed_worker_is_an_error_with_a_remedy():
    with pytest.raises(SrgmError, match="lack of memory"):
        list(in_order(pow, [1, _Fatal(), 3, 4], 4))


@pytest.fixture
def script(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    return [sys.executable, tmp_path / "script.py"]


def test_workers_do_not_run_the_callers_script_again(script):
    done = subprocess.run(script, input="", capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stdout.count("started"), len(done.stdout.split())) == (0, 1, 5)


def test_workers_end_with_a_parent_that_is_killed(script):
    with subprocess.Popen(script, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as parent:
        parent.stdout.readline()
        worker = psutil.Process(int(parent.stdout.readline()))
        assert worker.pid != parent.pid
        parent.kill()
    eventually(lambda: not worker.is_running() or worker.status() == "zombie", 30)
