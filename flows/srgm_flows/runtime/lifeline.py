"""Ending a child process whose parent was killed.

The parent holds a file lock, which any operating system frees when its holder dies.
"""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from filelock import FileLock, Timeout


@contextmanager
def holding_lifeline() -> Iterator[Path]:
    with TemporaryDirectory(prefix="srgm-", ignore_cleanup_errors=True) as folder:
        lifeline = Path(folder) / "lifeline"
        with FileLock(lifeline):
            yield lifeline


def end_with_holder(lifeline: Path) -> threading.Event:
    """Only for processes that srgm itself has started. Set the event to stop watching."""
    is_over = threading.Event()

    def watch() -> None:
        while not is_over.wait(1):
            try:
                FileLock(lifeline).acquire(timeout=0)
            except Timeout:
                continue
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
    return is_over
