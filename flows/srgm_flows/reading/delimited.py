"""CSV and its relatives."""

import csv
import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import TextIO

from srgm_flows.reading import limits
from srgm_flows.reading.cells import quoted
from srgm_flows.reading.options import Reading
from srgm_flows.reading.table import (
    HEADER_SEARCH_ROWS,
    FileTable,
    HeaderScore,
    NumberedRow,
    below_header,
    best_header,
    has_text,
)
from srgm_flows.reading.text import TextFile
from srgm_flows.runtime.errors import InputError

# On a tie the earlier wins. A comma is last because it may be a decimal mark.
_DELIMITERS = "\t;|,"
_SEP_LINE = re.compile(r'\s*"?sep=(.)', re.IGNORECASE)
_FENCE = "```"


@contextmanager
def open_delimited(file: TextFile, score: HeaderScore) -> Iterator[FileTable]:
    csv.field_size_limit(max(csv.field_size_limit(), limits.RECORD_CHARACTERS))
    head = file.head()
    declared = _SEP_LINE.match(head)
    delimiter = declared[1] if declared else _likeliest_delimiter(head, score, file.reading)
    with file.open() as stream:
        rows = _rows(_Lines(file, stream), delimiter)
        table = below_header(str(file.path), rows, score)
        if table is None:
            raise InputError(f"{file.path} is empty. Export it again.")
        table.delimiter = delimiter
        table.rows = _of_even_width(table, table.rows, file)
        yield table


def _likeliest_delimiter(head: str, score: HeaderScore, reading: Reading) -> str:
    lines = [line for line in head.split("\n") if not line.startswith(_FENCE)]

    def merit(delimiter: str) -> tuple[int, int]:
        parsed = enumerate(csv.reader(lines, delimiter=delimiter, skipinitialspace=True))
        rows = list(islice((row for row in parsed if has_text(row[1])), HEADER_SEARCH_ROWS))
        if not rows:
            return 0, 0
        position, points = best_header(rows, score)
        width = len(rows[position][1])
        is_split = 1 < width <= max(len(cells) for _, cells in rows[position:][-2:])
        if delimiter == "," and not points:
            # With no header to go by, the comma in "1,5" may be a decimal mark.
            return 0, is_split * (reading.decimal != ",")
        return points, 2 * is_split

    present = [delimiter for delimiter in _DELIMITERS if delimiter in head or delimiter == "\t"]
    return max(present, key=merit)


class _Lines:
    """A file's lines, none longer than the cap, remembering the latest."""

    def __init__(self, file: TextFile, stream: TextIO) -> None:
        self.path, self._stream, self.latest = file.path, stream, ""

    def __iter__(self) -> Iterator[str]:
        read, cap = self._stream.readline, limits.RECORD_CHARACTERS
        while line := read(cap):
            if len(line) >= cap:
                raise InputError(
                    f"{self.path} has a line longer than the limit of {limits.in_units(cap)}. "
                    "Export it without descriptions and attachments."
                )
            self.latest = line
            yield line


def _rows(lines: _Lines, delimiter: str) -> Iterator[NumberedRow]:
    # Strict, because a stray quote would otherwise swallow the rows after it without a word.
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    number = last_line = 0
    while True:
        try:
            for cells in reader:
                number, last_line = number + 1, reader.line_num
                if cells and not cells[0].startswith((_FENCE, "sep=", "SEP=", "Sep=")):
                    yield number, cells
            return
        except csv.Error as error:
            number += 1
            cells = next(csv.reader([lines.latest], delimiter=delimiter, skipinitialspace=True))
            # Text after a closing quote, as in `"Save" fails`, is harmless within one line.
            if (
                reader.line_num > last_line + 1
                or "expected after" not in str(error)
                or (cells[-1].endswith("\n"))
            ):
                raise _bad_quote(lines, number, last_line + 1, error) from error
            last_line = reader.line_num
            yield number, cells


def _bad_quote(lines: _Lines, row: int, line: int, error: csv.Error) -> InputError:
    place = f"{lines.path}, row {row} (line {line})"
    if "field limit" in str(error):
        cap = limits.in_units(limits.RECORD_CHARACTERS)
        return InputError(f"{place}: a cell is longer than the limit of {cap}. Shorten it.")
    return InputError(
        f"{place}: a quote is opened and not properly closed. The file was cut short or edited "
        'by hand: export it again, or write a quote inside a cell as "".'
    )


def _of_even_width(
    table: FileTable, rows: Iterator[NumberedRow], file: TextFile
) -> Iterator[NumberedRow]:
    """Pad short rows, and refuse one whose cells have slid to the right."""
    width = len(table.header)
    usual = short_rows = last_short = number = 0
    for number, cells in rows:
        if len(cells) == 1 and 1 < width - 1 <= cells[0].count(table.delimiter or ","):
            cells = _unwrapped(cells[0], table)
        usual = usual or max(width, len(cells))
        if len(cells) < width:
            # A total or a footer is short by nature.
            if len(cells) > 2:
                short_rows, last_short = short_rows + 1, number
            cells += [""] * (width - len(cells))
        elif len(cells) > width:
            if has_text(cells[width:]):
                raise InputError(
                    f"{table.place(number)} has {len(cells)} cells under a header of {width}, "
                    f"the last being {quoted(cells[-1])}. Put quotes around a cell that holds "
                    f"{table.delimiter!r}; if exports were joined, list them as separate files."
                )
            if len(cells) > usual and not last_short:
                file.reading.warn(
                    f"{table.source}: some rows have more separators than the header. "
                    f"Check that every cell holding {table.delimiter!r} is in quotes."
                )
        yield number, cells
    if short_rows == 1 and last_short == number:
        file.reading.warn(
            f"{table.place(number)}, the last, is shorter than the others: the file may have "
            "been cut short. Export it again if so."
        )


def _unwrapped(cell: str, table: FileTable) -> list[str]:
    """A spreadsheet that expects another separator takes a row for one cell, and quotes it."""
    cells = next(csv.reader([cell.replace("\n", " ")], delimiter=table.delimiter or ","))
    return cells if len(cells) == len(table.header) else [cell]
