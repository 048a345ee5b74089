"""Numbers and dates as a page shows them, and as its charts receive them."""

import math
from datetime import date
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

UNKNOWN = "–"
# Spelled out, since strftime follows the locale and the charts do not.
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_UNITS = (("year", 8760), ("day", 24), ("hour", 1), ("minute", 1 / 60), ("second", 1 / 3600))
_LARGEST_EXACT_POWER = 22


def number(value: float | None, digits: int = 3) -> str:
    """So many significant digits, but every digit before the point."""
    if value is None or not math.isfinite(value):
        return UNKNOWN
    size = abs(value)
    if size >= 1e9 or 0 < size < 1e-4:
        text = f"{value:.1e}".replace("e-0", "e-").replace("e+0", "e+")
    elif size >= 10 ** (digits - 1) or not size:
        text = f"{value + 0.0:,.0f}"
    else:
        text = f"{value:,.{digits}g}"
    return text.replace("-", "−")


def fixed(value: float | None, decimals: int = 0) -> str:
    if value is None or not math.isfinite(value) or abs(value) >= 1e9:
        return number(value)
    return f"{value:z,.{decimals}f}".replace("-", "−")


def percent(share: float | None, digits: int = 2) -> str:
    return UNKNOWN if share is None else f"{number(100 * share, digits)}%"


def chance(share: float | None) -> str:
    """A forecast is never certain, so rounding must not say that it is."""
    if share is None or math.isnan(share):
        return UNKNOWN
    if share < 0.005:
        return "under 1%"
    return "over 99%" if share > 0.995 else f"{share:.0%}"


def uptime(share: float | None) -> str:
    """With digits enough to tell many nines apart."""
    if share is None:
        return UNKNOWN
    nines = int(-math.log10(max(1 - share, 1e-10)))
    return f"{100 * share:.{nines + 1}f}%"


def duration(hours: float) -> str:
    unit, size = next((unit for unit in _UNITS if hours >= 2 * unit[1]), _UNITS[-1])
    amount = hours / size
    return counted(round(amount) if amount >= 10 else float(f"{amount:.2g}"), unit)


def p_value(value: float) -> str:
    return "p < 0.001" if value < 0.001 else f"p = {number(value, 2)}"


def day(when: date | None) -> str:
    return UNKNOWN if when is None else f"{when.day} {_MONTHS[when.month - 1]} {when.year}"


def counted(count: float, noun: str) -> str:
    return f"{number(count)} {noun}{'' if count == 1 else 's'}"


def sort_value(value: float | date | None) -> str:
    """What a table's cell is sorted by."""
    if isinstance(value, date):
        return str(value.toordinal())
    return "" if value is None else f"{value:.12g}"


def compact(values: ArrayLike, digits: int = 4) -> list[Any]:
    """Nested lists of short numbers for JSON, with None where a value is not finite."""
    array = np.asarray(values, dtype=float)
    with np.errstate(all="ignore"):
        decimals = digits - 1 - np.floor(np.log10(np.abs(array)))
        scale = 10.0 ** np.minimum(np.maximum(decimals, 0), _LARGEST_EXACT_POWER)
        rounded = np.rint(array * scale) / scale
    is_finite = np.isfinite(rounded)
    result: list[Any] = (
        rounded if is_finite.all() else np.where(is_finite, rounded, np.array(None))
    ).tolist()
    return result
