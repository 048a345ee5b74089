"""Failures a user can act on. Each message names the cause and the remedy."""

import traceback
from pathlib import Path


class SrgmError(Exception):
    """The work failed."""

    exit_status = 1


class InputError(SrgmError):
    """Wrong usage, configuration or input."""

    exit_status = 2


class TrackerError(SrgmError):
    """A tracker could not be reached, refused us, or answered nonsense."""


class WarehouseError(SrgmError):
    """The warehouse is locked, unwritable, or would hold wrong data."""


def unexpected(error: Exception, detail: str = "") -> SrgmError:
    """Describe a bug. Its own text is left out unless given: it may quote a secret."""
    frame = traceback.extract_tb(error.__traceback__)[-1]
    place = f"{Path(frame.filename).name}, line {frame.lineno}"
    return SrgmError(
        f"Unexpected {type(error).__name__} in {place}{f' ({detail})' if detail else ''}. "
        "This is a bug in srgm: please report it."
    )
