"""Failures a user can act on. Each message names the cause and the remedy."""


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
