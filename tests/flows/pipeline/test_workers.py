import os
import signal
import threading

import pytest

from srgm_flows.pipeline.runner import EXTRACTIONS_AT_ONCE, Runner, attempt
from srgm_flows.runtime import workers
from srgm_flows.runtime.errors import SrgmError


@pytest.fixture(autouse=True)
def _two_cores(monkeypatch):
    monkeypatch.setattr(workers, "available_cores", lambda: 2)


def test_few_chunks_share_the_threads_and_many_get_a_process_each():
    assert list(Runner().compute("power", pow, [2, 3], 2)) == [2**2, 3**2]
    assert list(Runner().compute("power", pow, range(9), 9)) == list(range(9))


class _Fatal:
    def __reduce__(self):
        return os._exit, (1,)


def test_a_killed_worker_is_an_error_with_a_remedy():
    with pytest.raises(SrgmError, match="lack of memory"):
        list(Runner().compute("power", pow, [1, _Fatal(), 3, 4], 4))


def test_a_bug_is_located_but_not_quoted():
    def fails():
        raise KeyError("https://example.invalid/?api_key=hunter2")

    message = str(attempt(fails))
    assert "KeyError in test_workers.py" in message
    assert "hunter2" not in message


def test_an_interruption_does_not_wait_for_slow_extractions():
    released, started = threading.Event(), []

    def slow():
        started.append(True)
        if len(started) == EXTRACTIONS_AT_ONCE:
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        released.wait(60)
        started.append(False)

    with pytest.raises(KeyboardInterrupt):
        Runner().extract({str(number): slow for number in range(10)})
    assert started == [True] * EXTRACTIONS_AT_ONCE
    released.set()
