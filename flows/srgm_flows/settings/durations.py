"""Durations as people write them: `10min`, `7d`, `0.5 s`."""

import re

_UNITS = (
    (1 / 3_600_000, "ms", "msec", "millisecond"),
    (1 / 3600, "s", "sec", "second"),
    (1 / 60, "min", "minute"),
    (1.0, "h", "hr", "hour"),
    (24.0, "d", "day"),
    (7 * 24.0, "w", "wk", "week"),
    (30 * 24.0, "mo", "month"),
    (365 * 24.0, "y", "yr", "year"),
)
_HOURS = {
    name: hours
    for hours, short, *longer in _UNITS
    for name in (short, *longer, *(f"{word}s" for word in longer))
}
_DURATION = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*([a-z]*)\s*")


def parse_hours(text: str) -> float:
    match = _DURATION.fullmatch(text.lower())
    if match and float(match[1]) <= 0:
        raise ValueError("must be a positive time, such as 10min")
    if not match or match[2] not in _HOURS:
        units = ", ".join(short for _, short, *_ in _UNITS)
        raise ValueError(f"needs a number and a unit, such as 10min or 7d; the units are {units}")
    return float(match[1]) * _HOURS[match[2]]


def format_hours(hours: float) -> str:
    """In the largest unit up to days that gives at least 1; `parse_hours` reads it back."""
    size, unit = next(
        ((_HOURS[u], u) for u in ("d", "h", "min", "s") if hours >= _HOURS[u]), (_HOURS["ms"], "ms")
    )
    number = hours / size
    return f"{number:.0f}{unit}" if number >= 1000 else f"{number:.4g}{unit}"
