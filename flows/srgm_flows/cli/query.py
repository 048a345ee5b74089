"""Run an analyst's query and print its rows."""

import json
import math
import sys
from collections.abc import Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal
from itertools import islice
from pathlib import Path
from typing import Any

import duckdb

from srgm_flows.cli.terminal import line_width, say, show_table
from srgm_flows.reading.spreadsheet_safe import write_csv
from srgm_flows.runtime.errors import InputError
from srgm_flows.runtime.logs import get_logger
from srgm_flows.warehouse import published
from srgm_flows.warehouse.statements import READING, statement_kinds

logger = get_logger(__name__)

_ROWS_IN_A_TABLE = 1000
_WRAPS_FROM = 24

Cells = Sequence[Any]


def print_query(warehouse: Path, query: str, output: str) -> None:
    with published.connect(warehouse) as connection:
        try:
            kinds = statement_kinds(connection, query)
            if not kinds:
                raise InputError('The query is empty. Try: srgm sql "show tables"')
            if not READING.issuperset(kinds):
                raise InputError("srgm sql is read-only. To save rows, use `srgm export`.")
            result = connection.execute(query)
            names = [column[0] for column in result.description]
            {"table": _print_table, "csv": _print_csv, "json": _print_json}[output](
                names, _rows(result)
            )
        except duckdb.Error as error:
            raise InputError(str(error)) from error


def _rows(result: duckdb.DuckDBPyConnection) -> Iterator[Cells]:
    while batch := result.fetchmany(10_000):
        yield from batch


def _print_table(names: list[str], rows: Iterator[Cells]) -> None:
    shown = list(islice(rows, _ROWS_IN_A_TABLE))
    numeric = [
        name
        for index, name in enumerate(names)
        if any(type(row[index]) in (int, float, Decimal) for row in shown)
    ]
    cells = [[_for_reading(cell) for cell in row] for row in shown]
    if cells and _least_width(names, cells) > line_width():
        _print_records(names, cells)
    else:
        show_table(names, cells, numeric)
    if next(rows, None) is not None:
        logger.info(f"Only the first {_ROWS_IN_A_TABLE:,} rows are shown; --format csv prints all.")


def _least_width(names: list[str], cells: Sequence[Cells]) -> int:
    """Long text can wrap; names and numbers should not."""
    widths = (max(len(str(cell)) for cell in column) for column in zip(*cells, strict=True))
    return sum(max(len(n), min(w, _WRAPS_FROM)) + 2 for n, w in zip(names, widths, strict=True))


def _print_records(names: list[str], cells: Sequence[Cells]) -> None:
    width = max(map(len, names))
    for number, row in enumerate(cells):
        pairs = zip(names, row, strict=True)
        lines = (
            f"{name:<{width}}  {'' if cell is None else cell}".rstrip() for name, cell in pairs
        )
        say(("\n" if number else "") + "\n".join(lines))


def _for_reading(cell: object) -> object:
    if isinstance(cell, datetime):
        return cell.isoformat(" ", "seconds")
    return f"{cell:.6g}" if isinstance(cell, float) else cell


def _print_csv(names: list[str], rows: Iterator[Cells]) -> None:
    write_csv(names, rows, sys.stdout)


def _print_json(names: list[str], rows: Iterator[Cells]) -> None:
    if len(set(names)) < len(names):
        raise InputError("JSON needs distinct column names. Rename the repeated ones with AS.")
    sys.stdout.write("[")
    for index, row in enumerate(rows):
        record = json.dumps(for_json(dict(zip(names, row, strict=True))), default=str)
        sys.stdout.write(f"{',' if index else ''}\n{record}")
    sys.stdout.write("\n]\n")


def for_json(value: Any) -> Any:
    """JSON has no NaN or infinity, and no dates."""
    if isinstance(value, dict):
        return {str(key): for_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [for_json(item) for item in value]
    if isinstance(value, float | Decimal):
        return float(value) if math.isfinite(value) else None
    return value.isoformat() if isinstance(value, date) else value
