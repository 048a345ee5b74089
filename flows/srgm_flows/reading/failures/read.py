"""One set of failure data from a file, for `srgm fit`."""

import math
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, get_args

import numpy as np

from srgm_core import FailureData
from srgm_flows.reading.cells import listed, plain_name
from srgm_flows.reading.failures import checks
from srgm_flows.reading.failures.choice import OPPOSITES, choose_columns
from srgm_flows.reading.failures.columns import (
    KINDS,
    Column,
    FailureTable,
    header_score,
    is_period_name,
)
from srgm_flows.reading.failures.periods import period_ends
from srgm_flows.reading.formats import recognise
from srgm_flows.reading.numbers import meanings
from srgm_flows.reading.options import DateOrder, DecimalMark, Reading, as_flag, known_encoding
from srgm_flows.runtime.errors import InputError

# People put these above running totals too.
_VAGUE_HEADERS = ("failures", "faults", "defects", "bugs", "errors")


@dataclass(frozen=True)
class FailureFile:
    data: FailureData
    source: str  # the file, and the sheet
    description: str  # which columns were read as what
    warnings: tuple[str, ...]


def read_failure_data(
    path: Path,
    sheet: str | None = None,
    *,
    kind: str | None = None,
    column: str | None = None,
    time_column: str | None = None,
    end: float | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    encoding: str | None = None,
) -> FailureFile:
    """Read failure times or counts. Each keyword is the flag of `srgm fit` with its name."""
    reading = _reading(sheet, decimal, date_order, encoding)
    _one_of("kind", kind, tuple(KINDS))
    file = recognise(path, reading)
    if sheet is not None and file.format != "workbook":
        raise InputError(f"{path} is not a workbook, so it has no sheets. Leave out --sheet.")
    named = [name for name in (column, time_column) if name]
    with file.open_table(partial(header_score, named=named)) as table:
        source = FailureTable(table, reading)
    found = choose_columns(source, kind, column, time_column)
    try:
        if found.keys().isdisjoint(("counts", "cumulative")):
            data, description = _failure_times(source, found, end, is_stated=bool(kind))
        elif end is not None:
            raise InputError("--end is for failure times. For counts, add rows with 0 failures.")
        else:
            data, description = _failure_counts(source, found, is_stated=bool(kind))
    except ValueError as error:
        raise InputError(f"{table.source}: {error}") from error
    return FailureFile(data, table.source, description, tuple(reading.warnings))


def _one_of(name: str, value: str | None, choices: tuple[str, ...]) -> Any:
    if value is not None and value not in choices:
        raise InputError(f"{as_flag(name, value)} is unknown. Use one of {listed(list(choices))}.")
    return value


def _reading(
    sheet: str | None, decimal: str | None, date_order: str | None, encoding: str | None
) -> Reading:
    try:
        known_encoding(encoding)
    except ValueError as error:
        raise InputError(f"--encoding {error}.") from error
    return Reading(
        encoding=encoding,
        sheet=sheet,
        date_order=_one_of("date_order", date_order, get_args(DateOrder)),
        timezone="UTC",  # Only differences between dates matter here.
        decimal=_one_of("decimal", decimal, get_args(DecimalMark)),
        setting=as_flag,
    )


def _failure_times(
    source: FailureTable, found: dict[str, int], end: float | None, is_stated: bool
) -> tuple[FailureData, str]:
    if "serial" in found and all(
        cell.strip()[:1].isdigit() for cell in source.cells(found["serial"])
    ):
        checks.check_serial(source.column(found["serial"]), source.reading)
    kind = "intervals" if "intervals" in found else "times"
    column = source.column(found[kind])
    tail = 0.0
    if kind == "times":
        checks.rising(column, "Correct it, or use --kind intervals for times between failures.")
        times = checks.non_negative(column)
    else:
        if "times" in found:
            stated = source.column(found["times"])
            remedy = f"choose one with --column {column.name} or --column {stated.name}"
            checks.check_running_total(column, stated, source.reading, remedy, may_scale=True)
        elif not is_stated:
            _doubt_running_total(source, column, kind)
        column, tail = _without_tail(source, column)
        times = np.cumsum(checks.non_negative(column))
    if end is not None and not times[-1] <= end < math.inf:
        raise InputError(
            f"--end {end:g} must be at or after the last failure, at {times[-1]:.10g}."
        )
    data = FailureData.from_times(times, times[-1] + tail if end is None else end)
    return data, f"{KINDS[kind]} from {column.name}"


def _without_tail(source: FailureTable, column: Column) -> tuple[Column, float]:
    """Musa's files end in a negative number: the time observed after the last failure."""
    *gaps, last = column.values
    if last >= 0 or not gaps:
        return column, 0.0
    source.reading.warn(
        f"{column.place(len(gaps))}: the final {last:g} was read as {-last:g} of observation "
        "without a failure. Correct it if it is a mistake."
    )
    return replace(column, values=gaps), -last


def _doubt_running_total(source: FailureTable, column: Column, kind: str) -> None:
    checks.warn_of_a_bare_total(column, source.reading)
    if not checks.always_rises(np.array(column.values)):
        return
    opposite = OPPOSITES[kind]
    doubt = f"{source.table.source}: {column.name} never falls, as if it held {KINDS[opposite]}."
    if kind == "counts" and plain_name(column.name) in _VAGUE_HEADERS:
        raise InputError(f"{doubt} Use --kind {opposite} if so, and --kind {kind} if not.")
    source.reading.warn(f"{doubt} It was read as {KINDS[kind]}; else use --kind {opposite}.")


def _failure_counts(
    source: FailureTable, found: dict[str, int], is_stated: bool
) -> tuple[FailureData, str]:
    kind = "counts" if "counts" in found else "cumulative"
    column = source.column(found[kind], whole=True)
    counts = checks.non_negative(column, whole=True)
    if kind == "cumulative":
        checks.rising(column, "Correct it, or use --kind counts for failures per period.")
        counts = np.diff(counts, prepend=0)
    elif "cumulative" in found:
        total = source.column(found["cumulative"], whole=True)
        remedy = f"choose one with --column {column.name} or --column {total.name}"
        checks.check_running_total(column, total, source.reading, remedy)
    elif not is_stated:
        _doubt_running_total(source, column, kind)
    if _starts_at_the_origin(source, found, counts):
        source.rows, counts = source.rows[1:], counts[1:]
    if "ends" not in found and "lengths" not in found:
        _warn_of_unread_columns(source, found)
    ends, periods = period_ends(source, found.get("ends"), found.get("lengths"))
    return FailureData.from_counts(counts, ends), f"{KINDS[kind]} from {column.name}, {periods}"


def _starts_at_the_origin(
    source: FailureTable, found: dict[str, int], counts: checks.Values
) -> bool:
    """A first row of no failures at time 0 is where a chart starts, not a period."""
    if "ends" not in found or counts[0] or len(counts) < 2:
        return False
    is_zero = 0 in meanings(source.cells(found["ends"])[0]).values()
    return is_zero and not is_period_name(source.table.header[found["ends"]])


def _warn_of_unread_columns(source: FailureTable, found: dict[str, int]) -> None:
    header = source.table.header
    unread = [at for at in range(len(header)) if at not in found.values() and source.has_values(at)]
    if unread:
        source.reading.warn(
            f"{source.table.source} has no column of times, so each row is one unit of time. If "
            f"{listed([header[at] or f'column {at + 1}' for at in unread], 5)} holds the ends of "
            "the periods, name it with --time-column."
        )
