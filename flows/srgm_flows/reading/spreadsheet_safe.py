"""CSV for people: a spreadsheet that opens it runs no formula."""

import csv
import re
import unicodedata
from collections.abc import Iterable, Sequence
from itertools import chain
from numbers import Number
from typing import TextIO

_NEGATIVE_NUMBER = re.compile(r"-(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
# Where the list separator is a semicolon or a tab, a spreadsheet starts a new cell after one.
_FORMULA_START = re.compile(r'(^|[;\t\r\n])(?=[\s"\x00-\x1f\ufeff]{0,64}[=+\-@＝＋－＠])')


def defuse(cell: object) -> object:
    """Put an apostrophe, the spreadsheets' mark of text, before what would start a formula."""
    if cell is None or isinstance(cell, Number):
        return cell
    text = str(cell)
    if _NEGATIVE_NUMBER.fullmatch(text):
        return text
    defused = _FORMULA_START.sub(r"\1'", text)
    hides_its_start = text[:1].isspace() or (text and unicodedata.category(text[0])[0] == "C")
    return f"'{defused}" if hides_its_start and defused[0] != "'" else defused


def write_csv(headers: Sequence[str], rows: Iterable[Sequence[object]], stream: TextIO) -> None:
    """Write a table. None becomes an empty cell. Open a file with `newline=""`."""
    writer = csv.writer(stream, lineterminator="\n")
    # Before Python 3.13 the writer quotes a carriage return only if it ends lines itself.
    quoting_writer = csv.writer(stream, lineterminator="\n", quoting=csv.QUOTE_ALL)
    for row in chain([headers], rows):
        cells = [defuse(cell) for cell in row]
        has_return = any(isinstance(cell, str) and "\r" in cell for cell in cells)
        (quoting_writer if has_return else writer).writerow(cells)
