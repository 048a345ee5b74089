"""Looking inside an xlsx or ods archive before its sheets are loaded.

A sheet is loaded as one rectangle, so a single far-off cell could take all memory.
"""

import re
import zipfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import IO

from srgm_flows.reading import limits
from srgm_flows.reading.options import Reading
from srgm_flows.reading.streams import check_expansion
from srgm_flows.runtime.errors import InputError

Extent = tuple[int, int]  # rows and columns, up to the last cell with a value

_XLSX_SHEET = re.compile(r"worksheets/[^/]*\.xml$", re.IGNORECASE)
_XLSX_FILLED = re.compile(rb"""<(?:\w+:)?c\s(?:[^<>]*?\s)?r=["']([A-Z]+)(\d{1,12})["'][^<>/]*>""")
_ODS_TAG = re.compile(rb"<table:(?:covered-)?(table(?:-row|-cell)?)(?=[\s/>])([^<>]*)>")
_ODS_REPEAT = re.compile(rb"""-repeated=["'](\d{1,12})""")
_ERROR_CELL = re.compile(rb'r="([A-Z]+\d+)"[^<>]*\st="e"|value-type="error"')
_LONGEST_TAG = 4096


def check_archive(path: Path, stream: IO[bytes], reading: Reading) -> None:
    with zipfile.ZipFile(stream) as archive:
        members = archive.infolist()
        if not {"xl/workbook.xml", "content.xml"} & {m.filename.lower() for m in members}:
            raise InputError(
                f"{path} is a zip archive but no xlsx or ods workbook. "
                "Unzip it and name the files inside, or save it as xlsx."
            )
        unpacked = sum(member.file_size for member in members)
        check_expansion(path, path.stat().st_size, unpacked, limits.WORKBOOK_BYTES)
        for member in members:
            is_ods = member.filename == "content.xml"
            if is_ods or _XLSX_SHEET.search(member.filename):
                with archive.open(member) as sheet:
                    chunks = _noting_errors(path, _whole_tags(sheet), reading)
                    _check_extents(path, _ods_extents(chunks) if is_ods else _xlsx_extents(chunks))


def _check_extents(path: Path, extents: Iterable[Extent]) -> None:
    for rows, columns in extents:
        if rows * columns > limits.SHEET_CELLS:
            raise InputError(
                f"{path} has a sheet of {rows:,} rows by {columns:,} columns, past the limit of "
                f"{limits.SHEET_CELLS:,} cells. Delete stray far-off cells, or save it as CSV."
            )


def _whole_tags(sheet: IO[bytes]) -> Iterator[bytes]:
    rest = b""
    while chunk := sheet.read(limits.MEGABYTE):
        text = rest + chunk
        cut = max(text.rfind(b"<"), len(text) - _LONGEST_TAG, 0)
        yield text[:cut]
        rest = text[cut:]
    yield rest


def _noting_errors(path: Path, chunks: Iterable[bytes], reading: Reading) -> Iterator[bytes]:
    for text in chunks:
        if (b't="e"' in text or b'"error"' in text) and (error := _ERROR_CELL.search(text)):
            example = f", such as {error[1].decode()}," if error[1] else ""
            reading.warn(f"{path}: cells that show a formula's error{example} were read as empty.")
        yield text


def _xlsx_extents(chunks: Iterable[bytes]) -> Iterator[Extent]:
    rows = columns = 0
    for text in chunks:
        if cells := _XLSX_FILLED.findall(text):
            rows = max(rows, *{int(row) for _, row in cells})
            columns = max(columns, *map(_column_number, {letters for letters, _ in cells}))
            yield rows, columns


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(letters[:8][::-1]))


def _ods_extents(chunks: Iterable[bytes]) -> Iterator[Extent]:
    row = column = columns = 0
    for text in chunks:
        for tag, attributes in _ODS_TAG.findall(text):
            count = int(repeat[1]) if (repeat := _ODS_REPEAT.search(attributes)) else 1
            if tag == b"table":
                row = columns = 0
            elif tag == b"table-row":
                row, column = row + count, 0
            else:
                column += count
                if b"value" in attributes:
                    columns = max(columns, column)
                    yield row, columns
