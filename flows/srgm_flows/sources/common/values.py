"""The kinds of value that the trackers' records share. A malformed one raises ValueError."""

from collections.abc import Mapping
from datetime import UTC, date, datetime
from typing import Any

from srgm_flows.runtime.sql import Row

Record = Mapping[str, Any]


def as_record(value: Any, what: str) -> Record:
    if not isinstance(value, dict):
        raise ValueError(f"{what} is not a JSON object")
    return value


def text(value: Any) -> str | None:
    """A label given as text, as a number or as an object with a name; None if blank."""
    if isinstance(value, dict):
        value = value.get("name")
    if value is None:
        return None
    if isinstance(value, list | dict):
        raise ValueError("a list or an object stands where a name should")
    # JSON can spell half a surrogate pair, which UTF-8 cannot.
    return str(value).encode(errors="replace").decode().strip() or None


def required_text(record: Record, field: str) -> str:
    if (value := text(record.get(field))) is None:
        raise ValueError(f'a record has no "{field}"')
    return value


def as_list(value: Any) -> list[Any]:
    if value is None:
        return []
    return value if isinstance(value, list) else [value]


def names(values: Any) -> list[str]:
    """The distinct names in a list, sorted because trackers promise no order."""
    return sorted({name for value in as_list(values) if (name := text(value))})


def moment(value: Any) -> datetime | None:
    """An ISO 8601 time in UTC, which is also what one without an offset is taken to be."""
    if value is None or value == "":
        return None
    try:
        parsed = datetime.fromisoformat(value)
        return parsed.astimezone(UTC) if parsed.tzinfo else parsed.replace(tzinfo=UTC)
    except (TypeError, ValueError, OverflowError):
        raise ValueError(f"{str(value)[:40]!r} is not an ISO 8601 time") from None


def day(value: Any) -> date | None:
    """The day that an ISO 8601 date or time names, or None if it names none."""
    try:
        return date.fromisoformat(value[:10])
    except (TypeError, ValueError, KeyError):
        return None


def release_row(name: str, released: date | None = None) -> Row:
    return {"name": name, "release_date": released, "is_override": False, "covariates": None}
