"""Telling work in other threads that its run has been interrupted."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from contextvars import ContextVar, copy_context
from typing import TypeVar

from srgm_flows.runtime.errors import SrgmError

Result = TypeVar("Result")

_stopped: ContextVar[threading.Event | None] = ContextVar("stopped", default=None)


class _Stopped(SrgmError):
    is_logged = True  # The run tells why it stopped.


@contextmanager
def stopping_on_exit() -> Iterator[None]:
    """For work started within the block, in threads that copy its context."""
    token = _stopped.set(stopped := threading.Event())
    try:
        yield
    finally:
        stopped.set()
        _stopped.reset(token)


def raise_if_stopped() -> None:
    if (stopped := _stopped.get()) and stopped.is_set():
        raise _Stopped("Stopped before it was done. The next run resumes.")


def unless_stopped(work: Callable[[], Result]) -> Result:
    """Ctrl-C must not wait for a slow tracker, so the work goes on in a thread we can abandon."""
    outcome: Future[Result] = Future()

    def run() -> None:
        try:
            outcome.set_result(work())
        except BaseException as error:  # noqa: BLE001 - It is raised again below.
            outcome.set_exception(error)

    threading.Thread(target=copy_context().run, args=(run,), daemon=True).start()
    while not wait([outcome], timeout=0.2).done:
        raise_if_stopped()
    return outcome.result()
