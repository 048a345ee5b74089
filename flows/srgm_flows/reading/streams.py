"""Opening a file: gzip, size caps, and what its first bytes say it is."""

import gzip
import io
import stat
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO, Literal

from srgm_flows.reading import limits
from srgm_flows.runtime.errors import InputError

Container = Literal["text", "workbook", "parquet"]

_GZIP = b"\x1f\x8b"
_CONTAINERS: dict[bytes, Container] = {
    b"PK\x03\x04": "workbook",
    b"\xd0\xcf\x11\xe0": "workbook",
    b"PAR1": "parquet",
}
_UNREAD = {
    b"%PDF-": "a PDF document",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"SQLite format": "an SQLite database",
    b"BZh91AY": "a bzip2 archive",
    b"\xfd7zXZ": "an xz archive",
    b"7z\xbc\xaf": "a 7-Zip archive",
    b"\x28\xb5\x2f\xfd": "a Zstandard archive",
    b"Rar!\x1a": "a RAR archive",
    _GZIP: "gzipped twice",
}


class _Decompressed(io.RawIOBase):
    """A gzip stream that stops at the caps."""

    def __init__(self, path: Path, packed: BinaryIO, cap: int) -> None:
        self._path, self._packed, self._cap = path, packed, cap
        self._stream = gzip.GzipFile(fileobj=packed)
        self._given = 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        count = self._stream.readinto(buffer)
        self._given += count
        check_expansion(self._path, self._packed.tell(), self._given, self._cap)
        return count


def check_expansion(path: Path, packed: int, unpacked: int, cap: int) -> None:
    if unpacked > cap:
        raise InputError(
            f"{path} decompresses to more than the limit of {limits.in_units(cap)}. "
            "Export fewer columns, or split it into several files."
        )
    if unpacked > max(limits.EXPANSION_GRACE_BYTES, limits.EXPANSION * packed):
        raise InputError(
            f"{path} decompresses to more than {limits.EXPANSION} times its size, which is the "
            "limit. If it is a real export, decompress it first."
        )


@contextmanager
def open_bytes(path: Path, cap: int | None = None) -> Iterator[BinaryIO]:
    """Yield a file's content, decompressed if it is gzipped."""
    cap = cap or limits.FILE_BYTES
    try:
        _check_file(path, cap)
        with path.open("rb") as stream:
            if stream.peek(2).startswith(_GZIP):
                yield io.BufferedReader(_Decompressed(path, stream, cap), 2**16)
            else:
                yield stream
    except FileNotFoundError as error:
        raise InputError(f"{path} does not exist. Check the path.") from error
    except (EOFError, gzip.BadGzipFile, zlib.error) as error:
        raise InputError(
            f"{path} is a damaged or incomplete gzip file ({error}). Copy or export it again."
        ) from error
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror or error}.") from error


def _check_file(path: Path, cap: int) -> None:
    status = path.stat()
    if stat.S_ISDIR(status.st_mode):
        raise InputError(f"{path} is a folder. Name a file in it.")
    if not stat.S_ISREG(status.st_mode):
        raise InputError(f"{path} is a pipe or a device. Save its content to a file first.")
    if status.st_size > cap:
        raise InputError(
            f"{path} is larger than the limit of {limits.in_units(cap)}. "
            "Check that it is the right file, or split it."
        )


def container_of(path: Path) -> Container:
    """Tell a workbook and Parquet from text by content, since extensions often lie."""
    with open_bytes(path) as stream:
        start = stream.read(16)
        is_packed = isinstance(getattr(stream, "raw", None), _Decompressed)
    for magic, description in _UNREAD.items():
        if start.startswith(magic):
            raise InputError(
                f"{path} is {description}, which srgm does not read. "
                "Give it text (plain or gzipped), a workbook or Parquet."
            )
    container = _CONTAINERS.get(start[:4], "text")
    if is_packed and container != "text":
        raise InputError(f"{path} is a gzipped {container} file. Decompress it first.")
    return container
