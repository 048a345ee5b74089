"""Columns of numbers. Whether 1,234 is above a thousand is decided from the file, or asked."""

import math
import re
from collections.abc import Callable, Iterable, Sequence

from srgm_flows.reading.cells import StoredNumber, is_blank, quoted, tidy
from srgm_flows.reading.options import DecimalMark, Reading
from srgm_flows.runtime.errors import InputError

_MARKS: tuple[DecimalMark, ...] = (".", ",")
_FORMS: dict[DecimalMark, re.Pattern[str]] = {
    mark: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{groups} '’]\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:[eE][-+]?\d+)?",
        re.ASCII,
    )
    for mark, groups in zip(_MARKS, reversed(_MARKS), strict=True)
}


def meanings(cell: str) -> dict[DecimalMark, float]:
    """The cell's value under each decimal mark that makes it a finite number."""
    if isinstance(cell, StoredNumber):
        return dict.fromkeys(_MARKS, float(cell)) if math.isfinite(float(cell)) else {}
    text = tidy(cell).replace("−", "-")
    values = {
        mark: float(re.sub(rf"[^-+\deE{mark}]", "", text).replace(",", "."))
        for mark, form in _FORMS.items()
        if form.fullmatch(text)
    }
    return {mark: value for mark, value in values.items() if math.isfinite(value)}


def evident_mark(cells: Iterable[str]) -> DecimalMark | None:
    """The decimal mark that some cell proves and none contradicts."""
    marked = {cell for cell in cells if not cell.isdigit()}
    proven = {mark for cell in marked if len(values := meanings(cell)) == 1 for mark in values}
    return proven.pop() if len(proven) == 1 else None


def read_numbers(
    cells: Sequence[str],
    place: Callable[[int], str],
    reading: Reading,
    *,
    file_mark: DecimalMark | None = None,
    delimiter: str | None = None,
    whole: bool = False,
) -> list[float | None]:
    """A column's values, None where blank. `place` describes the cell at a position.

    `file_mark` is what the file's other columns prove. With `whole`, the column holds counts.
    """
    mark = reading.decimal or evident_mark(cells) or file_mark
    numbers: list[float | None] = []
    for position, cell in enumerate(cells):
        values = meanings(cell)
        if mark and mark in values:
            numbers.append(values[mark])
        elif not values and is_blank(tidy(cell)):
            numbers.append(None)
        elif not values or mark:
            under = f" with {reading.setting('decimal', mark)}" if values and mark else ""
            raise InputError(
                f"{place(position)}: {quoted(tidy(cell))} is not a number{under}. Correct it."
            )
        elif (number := _without_a_mark(cell, values, delimiter, whole)) is not None:
            numbers.append(number)
        else:
            raise _in_doubt(place(position), cell, values, reading)
    return numbers


def _without_a_mark(
    cell: str, values: dict[DecimalMark, float], delimiter: str | None, whole: bool
) -> float | None:
    if len(values) == 1:
        return None  # It proves a mark, so another cell must have proved the other.
    possible = {value for value in values.values() if not whole or value.is_integer()}
    if len(possible) == 1:
        return possible.pop()
    # Semicolons come from the countries that write a thousand as 1.000.
    return values["."] if "," not in tidy(cell) and delimiter != ";" else None


def _in_doubt(
    place: str, cell: str, values: dict[DecimalMark, float], reading: Reading
) -> InputError:
    if len(values) == 1:
        return InputError(
            f"{place}: the column mixes decimal points and decimal commas, as in {quoted(cell)}. "
            "Write all of it one way."
        )
    return InputError(
        f"{place}: {quoted(cell)} may be {values['.']:g} or {values[',']:g}, and no other number "
        f"in the file tells. Give the decimal mark: {reading.setting('decimal', '.')} or "
        f"{reading.setting('decimal', ',')}."
    )
