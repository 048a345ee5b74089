"""Cells that name versions: several in one, and what spreadsheets do to them."""

import json
import re
from collections.abc import Callable, Collection, Mapping

from srgm_flows.reading.cells import (
    StoredDate,
    StoredNumber,
    is_blank,
    is_spreadsheet_error,
    quoted,
    tidy,
)
from srgm_flows.reading.date_text import possible_days
from srgm_flows.reading.months import month_number
from srgm_flows.reading.options import Reading
from srgm_flows.runtime.errors import InputError

_SEPARATORS = re.compile(r"[,;|\n]")
_DOTTED = re.compile(r"[vV]?\d+\.[\w.+-]+")
_DECIMAL_COMMA = re.compile(r"\d+,\d+")
_DECIMAL = re.compile(r"\d+\.\d+")
_WORD_AND_NUMBER = re.compile(r"\d\d?\.?[- ](\w{3,4})\.?|(\w{3,4})[- ]\d\d")
_NAME_IN_OBJECT = re.compile(r"""['"]name['"]: ?['"]([^'"]*)""")
_QUOTED_ITEM = re.compile(r"'([^']*)'")


def split_names(cell: str, separator: str | None = None, is_alone: bool = True) -> list[str]:
    """The names in a cell. Unless `is_alone`, the table has a column for each name."""
    if (items := _list_items(cell)) is not None:
        parts = items
    elif separator is not None:
        parts = cell.split(separator) if separator else [cell]
    else:
        parts = _SEPARATORS.split(cell)
        if not is_alone and not all(_DOTTED.fullmatch(tidy(part)) for part in parts):
            parts = [cell]
        parts = [word for part in parts for word in _side_by_side(tidy(part))]
    names = map(tidy, parts)
    return [name for name in names if not is_blank(name) and not is_spreadsheet_error(name)]


def _side_by_side(text: str) -> list[str]:
    """`1.0 1.1` and `1.0 / 1.1` are two versions, but `0.7.0 rc 3` is one."""
    words = re.split(r"[ /]+", text)
    return words if all(_DOTTED.fullmatch(word) for word in words) else [text]


def _list_items(cell: str) -> list[str] | None:
    """A list as JSON, Python or a database writes it."""
    text = cell.strip()
    if text[:1] + text[-1:] not in ("[]", "{}") or re.match(r"\[[^'\"]*\].", text):
        return None
    if text[1:2] == "{":  # Jira's version objects, as pandas writes them
        return _NAME_IN_OBJECT.findall(text)
    if text[1:2] == '"':
        try:
            return [str(item) for item in json.loads(f"[{text[1:-1]}]", parse_float=str)]
        except (ValueError, RecursionError):
            return None
    return _QUOTED_ITEM.findall(text) or text[1:-1].split(",")


def has_decimal_commas(
    first_rows: Mapping[str, int], place: Callable[[int], str], reading: Reading
) -> bool:
    """Whether `1,10` is version 1.10 after a trip through a spreadsheet, or versions 1 and 10."""
    cells = {tidy(cell): row for cell, row in first_rows.items()}
    pairs = [cell for cell in cells if _DECIMAL_COMMA.fullmatch(cell)]
    if not pairs or reading.decimal:
        return bool(pairs) and reading.decimal == ","
    if any(re.fullmatch(r"\d+(?:, \d+|(?:,\d+){2})[\d, ]*", cell) for cell in cells):
        return False
    if any(re.fullmatch(r"0,\d+|\d+,0\d*|(\d+),\1", cell) for cell in pairs):
        reading.warn(
            f"{place(cells[pairs[0]])}: versions such as {quoted(pairs[0])} were read with a "
            "point. A spreadsheet took them for numbers: check that 1.10 has not become 1.1."
        )
        return True
    raise InputError(
        f"{place(cells[pairs[0]])}: {quoted(pairs[0])} may be one version with a decimal comma, "
        f"or two. Set {reading.setting('decimal', ',')} for one, or "
        f"{reading.setting('version_separator', ',')} for two."
    )


def with_point(cell: str) -> str:
    return cell.replace(",", ".") if _DECIMAL_COMMA.fullmatch(tidy(cell)) else cell


def warn_of_spreadsheet_damage(
    first_rows: Mapping[str, int], place: Callable[[int], str], reading: Reading
) -> None:
    """`first_rows` gives each distinct cell of the column, and where it first stands."""
    cells = [cell for cell in first_rows if cell]
    for found, damage in (
        (_turned_into_date(cells), "a spreadsheet has turned versions into dates"),
        (_turned_into_number(cells), "a spreadsheet has turned versions into numbers, so that "
         "1.10 became 1.1 and 2.0 became 2"),
        (next(filter(is_spreadsheet_error, cells), None), "a formula failed, so the cell was "
         "read as empty"),
    ):  # fmt: skip
        if found:
            reading.warn(
                f"{place(first_rows[found])}: {quoted(found)} suggests that {damage}. Use the "
                "file as it was exported, or import this column as text."
            )


def _turned_into_date(cells: Collection[str]) -> str | None:
    """Calendar versions look like dates too, but then no ordinary version stands beside them."""
    if stored := [cell for cell in cells if isinstance(cell, StoredDate)]:
        return stored[0]
    dated = [cell for cell in cells if _looks_like_a_date(cell)]
    others = set(cells).difference(dated)
    short = [cell for cell in dated if _WORD_AND_NUMBER.fullmatch(cell) and cell[0].isdigit()]
    return next(iter(dated if any(map(_DOTTED.fullmatch, others)) else short), None)


def _looks_like_a_date(cell: str) -> bool:
    if match := _WORD_AND_NUMBER.fullmatch(cell):
        return month_number(match[1] or match[2]) is not None
    if re.fullmatch(r"[34]\d{4}", cell):
        return True
    forms = (
        r"(\d\d?/\d\d?/\d{2,4}|\d\d\.\d\d\.\d{4}|0\d\.\d\d\.\d\d|\d{4}-\d\d-\d\d)([ T]0?0:00.*)?"
    )
    return bool((match := re.fullmatch(forms, cell)) and possible_days(match[1]))


def _turned_into_number(cells: Collection[str]) -> str | None:
    decimals = [cell for cell in cells if _DECIMAL.fullmatch(cell)]
    for cell in cells:
        is_stored = isinstance(cell, StoredNumber) and "." in cell
        if is_stored or re.fullmatch(r"\d[.,]\d+[eE][-+]\d+|\d+\.\d*(0{9}|9{9})\d+", cell):
            return cell
    if any(cell.endswith("0") for cell in decimals):
        return None
    names = set(cells)
    for cell in decimals:
        major, minor = cell.split(".")
        if bare := names & {major, str(int(major[:9]) + 1)}:
            return min(bare)
        if minor == "1" and {f"{major}.9", f"{major}.11"} <= names:
            return cell
    return None
