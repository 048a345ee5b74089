"""Prefect's settings, which it reads from the environment when it is imported."""

import os

_DEFAULTS = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS": "false",
    "PREFECT_SERVER_EPHEMERAL_ENABLED": "true",
    # The first start migrates Prefect's database, which is slow on a busy machine.
    "PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS": "180",
    # Failures are reported once, by srgm.
    "PREFECT_LOGGING_LEVEL": "CRITICAL",
}


def prepare_prefect() -> None:
    """The user's own settings win."""
    for name, value in _DEFAULTS.items():
        os.environ.setdefault(name, value)
