"""Excel and OpenDocument workbooks."""

import difflib
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from python_calamine import CalamineError, CalamineWorkbook, PasswordError, SheetTypeEnum

from srgm_flows.errors import InputError
from srgm_flows.reading import limits
from srgm_flows.reading.cells import as_cell, listed, quoted
from srgm_flows.reading.options import Reading
from srgm_flows.reading.streams import check_expansion, open_bytes
from srgm_flows.reading.table import ENOUGH, HeaderScore, Row, Table, below_header

_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s(?:[^<>]*?\s)?r=["']([A-Z]+)(\d+)["'][^<>/]*>""")
_ERROR_CELL = re.compile(rb"""r="([A-Z]+\d+)"[^<>]*\st="e"|value-type="error\"""")


@contextmanager
def open_workbook(path: Path, reading: Reading, score: HeaderScore) -> Iterator[Table]:
    """The sheet that was asked for, or else the only one that has the wanted columns."""
    with open_bytes(path, limits.WORKBOOK_BYTES) as stream:
        try:
            if zipfile.is_zipfile(stream):
                _check_archive(path, stream, reading)
            stream.seek(0)
            with CalamineWorkbook.from_filelike(stream) as book:
                table = _chosen_sheet(path, book, reading, score)
        except PasswordError as error:
            raise InputError(f"{path} has a password. Save a copy without one.") from error
        except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
            raise InputError(
                f"{path} cannot be read as a workbook ({error}). Save it again as xlsx or CSV."
            ) from error
    yield table


def _chosen_sheet(
    path: Path, book: CalamineWorkbook, reading: Reading, score: HeaderScore
) -> Table:
    names = [sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    if reading.sheet is not None:
        names = [_sheet_named(path, reading.sheet, names)]
    best: Table | None = None
    rivals: list[str] = []
    for name in names:
        table = below_header(f"{path}, sheet {quoted(name)}", _rows(book, name), score)
        if table is None:
            continue
        if table.score >= ENOUGH:
            rivals.append(name)
        if best is None or table.score > best.score:
            best = table
    if best is None:
        where = f"{path}, sheet {quoted(names[0])}," if reading.sheet else path
        raise InputError(f"{where} is empty. Export it again.")
    if len(rivals) > 1:
        raise InputError(
            f"{path} has data on {len(rivals)} sheets: {listed(rivals, 40)}. "
            f"Choose one, as in {reading.setting('sheet', rivals[0])}."
        )
    return best


def _sheet_named(path: Path, wanted: str, names: list[str]) -> str:
    if wanted in names:
        return wanted
    for name in names:
        if name.strip().casefold() == wanted.strip().casefold():
            return name
    near = difflib.get_close_matches(wanted, names, 1)
    hint = f" Did you mean {quoted(near[0])}?" if near else ""
    raise InputError(f"{path} has no sheet {quoted(wanted)}.{hint} It has {listed(names, 40)}.")


def _rows(book: CalamineWorkbook, name: str) -> Iterator[Row]:
    sheet = book.get_sheet_by_name(name)
    if sheet.start is None:
        return
    for number, values in enumerate(sheet.iter_rows(), 1):
        yield number, [as_cell(value) for value in values]


def _check_archive(path: Path, stream: IO[bytes], reading: Reading) -> None:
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
            if re.search(r"worksheets/[^/]*\.xml$|^content\.xml$", member.filename, re.IGNORECASE):
                with archive.open(member) as sheet:
                    _check_sheet(path, sheet, reading)


def _check_sheet(path: Path, sheet: IO[bytes], reading: Reading) -> None:
    """A sheet is loaded as one rectangle, so a single far-off cell could take all memory."""
    rows = columns = 0
    text = b""
    while chunk := sheet.read(limits.MEGABYTE):
        text = text[-200:] + chunk
        if cells := _FILLED_CELL.findall(text):
            rows = max(rows, *{int(row[:12]) for _, row in cells})
            columns = max(columns, *map(_column_number, {letters for letters, _ in cells}))
        if (b't="e"' in text or b'"error"' in text) and (error := _ERROR_CELL.search(text)):
            example = f", such as {error[1].decode()}," if error[1] else ""
            reading.warn(f"{path}: cells that show a formula's error{example} were read as empty.")
        if rows * columns > limits.SHEET_CELLS:
            raise InputError(
                f"{path} has a sheet of {rows:,} rows by {columns:,} columns, past the limit of "
                f"{limits.SHEET_CELLS:,} cells. Delete stray far-off cells, or save it as CSV."
            )


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(letters[:8][::-1]))
