"""Text from files, whatever their encoding and line ends."""

import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TextIO

from srgm_flows.reading import limits
from srgm_flows.reading.encodings import Codec, detect_codec
from srgm_flows.reading.options import Reading
from srgm_flows.reading.streams import container_of, open_bytes
from srgm_flows.runtime.errors import InputError

HEAD_CHARACTERS = 2**18


@dataclass(frozen=True)
class TextFile:
    """A file whose encoding is known. Its lines end in a line feed."""

    path: Path
    codec: Codec
    reading: Reading

    @classmethod
    def detect(cls, path: Path, reading: Reading, cap: int | None = None) -> "TextFile":
        with open_bytes(path, cap) as stream:
            return cls(path, detect_codec(path, stream, reading), reading)

    @contextmanager
    def open(self, cap: int | None = None) -> Iterator[TextIO]:
        with open_bytes(self.path, cap) as stream:
            try:
                yield io.TextIOWrapper(stream, self.codec.name, self.codec.errors)
            except UnicodeError as error:
                raise InputError(
                    f"{self.path} is not valid {self.codec.name} text ({error}). It is damaged "
                    "or in another encoding: save it again as UTF-8."
                ) from error

    def head(self) -> str:
        """Enough of the start to recognise the format."""
        with self.open() as stream:
            return stream.read(HEAD_CHARACTERS)


def read_text(path: Path, warn: Callable[[str], None] | None = None) -> str:
    """Read a small text file whole. `warn` hears of an encoding that had to be guessed."""
    if (container := container_of(path)) != "text":
        raise InputError(f"{path} is a {container} file, not text. Check the path.")
    reading = Reading()
    file = TextFile.detect(path, reading, limits.SMALL_TEXT_BYTES)
    with file.open(limits.SMALL_TEXT_BYTES) as stream:
        text = stream.read()
    if warn and reading.warnings:
        page = "Windows-1252" if file.codec.name.startswith("utf") else file.codec.name
        warn(f"{path} is not UTF-8 and was read as {page}. Save it as UTF-8 to be sure of it.")
    return text.lstrip("\ufeff")
