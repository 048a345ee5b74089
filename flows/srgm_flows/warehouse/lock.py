"""One writer at a time. The operating system frees the lock when its holder dies."""

import os
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path

from filelock import FileLock, Timeout

from srgm_flows.runtime.errors import InputError, WarehouseError
from srgm_flows.runtime.files import remove_folder
from srgm_flows.warehouse.durable import explaining_disk_errors
from srgm_flows.warehouse.layout import Warehouse


def require_folder(root: Path) -> None:
    if root.exists() and not root.is_dir():
        raise InputError(f"{root} is a file. --warehouse names the folder that holds srgm.duckdb.")


@contextmanager
def writing(root: Path, command: str, wait_seconds: float = 0) -> Iterator[Warehouse]:
    require_folder(root)
    lock, holder = FileLock(root / ".lock"), root / ".lock-holder"
    with explaining_disk_errors(root):
        root.mkdir(parents=True, exist_ok=True)
        try:
            lock.acquire(timeout=wait_seconds)
        except Timeout:
            raise WarehouseError(
                f"{root} is being written by {_describe(holder)}. "
                "Run again when it has ended, or wait for it with --wait SECONDS."
            ) from None
    try:
        with explaining_disk_errors(root):
            holder.write_text(
                f"`srgm {command}` (process {os.getpid()} on {socket.gethostname()}, "
                f"since {datetime.now(UTC):%Y-%m-%d %H:%M:%S} UTC)",
                encoding="utf-8",
            )
        remove_folder(Warehouse(root).draft)  # what a killed run left
        yield Warehouse(root)
    finally:
        remove_folder(Warehouse(root).draft)
        with suppress(OSError):
            holder.unlink()
        lock.release()


def _describe(holder: Path) -> str:
    with suppress(OSError):
        if description := holder.read_text(encoding="utf-8"):
            return description
    return "another srgm process"
