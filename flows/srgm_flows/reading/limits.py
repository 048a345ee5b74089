"""Caps on input, far above real use, so that a wrong file is refused before it fills memory."""

MEGABYTE = 2**20
GIGABYTE = 2**30

FILE_BYTES = 8 * GIGABYTE  # on disk, and again once decompressed
SMALL_TEXT_BYTES = 16 * MEGABYTE  # a configuration or a query, which is read whole
WORKBOOK_BYTES = GIGABYTE  # decompressed; a sheet is held whole
SHEET_CELLS = 30_000_000  # of the rectangle that a sheet's values span

# Real exports shrink 5 to 50 times. A small file may shrink as much as it likes.
EXPANSION = 500
EXPANSION_GRACE_BYTES = 64 * MEGABYTE

RECORD_CHARACTERS = 64 * MEGABYTE  # a line, a cell, a JSON value or an XML token
NESTING = 200
COLUMNS = 50_000
ISSUES = 10_000_000
FAILURE_ROWS = 1_000_000
RELEASE_ROWS = 100_000

# With the present as the other end, these bound the span at a few thousand weeks.
EARLIEST_YEAR = 1980
LATEST_YEAR = 2999
YEARS_PLANNED_AHEAD = 10


def in_units(size: int) -> str:
    return f"{size / GIGABYTE:g} GB" if size >= GIGABYTE else f"{size / MEGABYTE:g} MB"
