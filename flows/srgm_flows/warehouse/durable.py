"""Writes that a crash or a full disk cannot leave half done."""

import json
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import duckdb

from srgm_flows.errors import WarehouseError
from srgm_flows.warehouse.layout import FORMAT_VERSION, require_known_format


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


def write_manifest(path: Path, content: Mapping[str, Any]) -> None:
    with replacing(path) as partial:
        partial.write_text(json.dumps({"format": FORMAT_VERSION, **content}), encoding="utf-8")


def read_manifest(path: Path) -> dict[str, Any]:
    try:
        content: dict[str, Any] = json.loads(path.read_text(encoding="utf-8"))
        require_known_format(content["format"], path)
    except (ValueError, KeyError, TypeError) as error:
        raise WarehouseError(
            f"{path} is damaged. Delete the folder {path.parent} and run `srgm refresh`."
        ) from error
    return content


@contextmanager
def explaining_disk_errors(folder: Path) -> Iterator[None]:
    try:
        yield
    except (OSError, duckdb.IOException, duckdb.TransactionException, duckdb.FatalException) as e:
        raise WarehouseError(
            f"Cannot write to {folder}: {str(e).splitlines()[0]}. What was published is "
            "unchanged. Free some disk space or mend the permissions, then run again."
        ) from e
