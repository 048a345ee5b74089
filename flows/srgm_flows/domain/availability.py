"""An availability analysis, as `srgm availability` prints it and its report draws it."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Literal

from srgm_core.availability import Analysis
from srgm_flows.settings.durations import format_hours

Provenance = Literal["measured", "set", "paper", "default", "unknown"]


@dataclass(frozen=True)
class Input:
    """An input of the model, and where it comes from. `value` is in hours if it is a time."""

    name: str
    value: float
    text: str
    source: Provenance
    basis: str


@dataclass(frozen=True)
class AvailabilityResult:
    analysis: Analysis
    inputs: tuple[Input, ...]
    caveats: tuple[str, ...] = ()
    project: str | None = None
    release: str | None = None
    as_of: datetime | None = None
    target_date: date | None = None


def format_value(name: str, value: float) -> str:
    """A value of an input, as it would be set."""
    return format_hours(value) if name.endswith("_time") or name == "horizon" else f"{value:.10g}"
