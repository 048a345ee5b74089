"""Flat JSON records as a table."""

from collections.abc import Callable, Iterator
from typing import Any

from srgm_flows.reading import limits
from srgm_flows.reading.cells import as_cell, tidy
from srgm_flows.reading.table import FileTable, has_text
from srgm_flows.runtime.errors import InputError

# Ten times what a tracker's record has. Past it, fields are data rather than columns.
_MOST_FIELDS = limits.COLUMNS // 10


def records_as_table(source: str, records: Callable[[], Iterator[Any]]) -> FileTable:
    """`records` is called twice, since a field may first appear in the last record."""
    names: dict[str, None] = {}
    for number, record in enumerate(records(), 1):
        if not isinstance(record, dict):
            raise InputError(f"{source}, record {number}, is not a JSON object. Correct it.")
        names.update(dict.fromkeys(record))
        if len(names) > _MOST_FIELDS:
            raise InputError(f"{source} has over {_MOST_FIELDS:,} different fields. Export fewer.")
    cells = ([as_cell(record.get(name)) for name in names] for record in records())
    rows = (row for row in enumerate(cells, 1) if has_text(row[1]))
    return FileTable(source, [tidy(name) for name in names], 0, rows, 0)
