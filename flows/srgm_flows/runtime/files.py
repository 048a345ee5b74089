"""Writes that a crash or a full disk cannot leave half done."""

import os
import shutil
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_READ_ONLY = stat.S_IRUSR | stat.S_IRGRP | stat.S_IROTH


def flush(path: Path) -> None:
    """Wait until a file, or a folder's entries, are on disk."""
    if os.name == "nt" and path.is_dir():  # Windows cannot open a folder.
        return
    descriptor = os.open(path, os.O_RDWR if os.name == "nt" else os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a place to write to, which takes the place of `path` once it is whole."""
    partial = path.with_name(f".{path.name}.partial")
    try:
        yield partial
        flush(partial)
        partial.replace(path)
        flush(path.parent)
    finally:
        partial.unlink(missing_ok=True)


def publish_read_only(new: Path, path: Path) -> None:
    """Put `new` in the place of `path` in one step, and let nobody write to it."""
    flush(new)
    new.chmod(_READ_ONLY)
    try:
        new.replace(path)
    except PermissionError:
        if not path.is_file():
            raise
        path.chmod(_READ_ONLY | stat.S_IWUSR)  # Windows replaces no read-only file.
        try:
            new.replace(path)
        finally:
            path.chmod(_READ_ONLY)
    flush(path.parent)


def remove_folder(folder: Path) -> None:
    """As far as it can be removed."""
    shutil.rmtree(folder, ignore_errors=True)
    if not folder.is_symlink():
        for left in folder.rglob("*"):  # Windows deletes no read-only file.
            with suppress(OSError):
                if not left.is_symlink():
                    left.chmod(left.stat().st_mode | stat.S_IWUSR)
        shutil.rmtree(folder, ignore_errors=True)
