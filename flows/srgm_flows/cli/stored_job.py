"""Work out which stored extracts to analyse again, and with which settings."""

from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path

from srgm_flows.cli.options import DEFAULT_CONFIG
from srgm_flows.pipeline.configuration import load_config
from srgm_flows.pipeline.job import Job
from srgm_flows.pipeline.main_job import stored_sources
from srgm_flows.runtime.errors import InputError
from srgm_flows.runtime.logs import get_logger
from srgm_flows.settings.project import as_utc
from srgm_flows.warehouse.extracts import find_extract
from srgm_flows.warehouse.layout import Warehouse

logger = get_logger(__name__)


def stored_job(
    config: Path | None,
    root: Path,
    names: Sequence[str] | None,
    as_of: str | None,
    overrides: Sequence[str],
    full: bool = False,
) -> Job:
    warehouse = Warehouse(root)
    simulated_config = warehouse.simulated_exports / DEFAULT_CONFIG
    path = config or (simulated_config if simulated_config.exists() else DEFAULT_CONFIG)
    loaded = load_config(path, overrides)
    projects = loaded.select(names)
    stored = tuple(project for project in projects if find_extract(warehouse, project.name))
    if stored and not names and len(stored) < len(projects):
        left_out = ", ".join(project.name for project in projects if project not in stored)
        logger.info(f"Never extracted, so left out: {left_out}")
        projects = stored
    stored_sources(projects, warehouse)  # Says what is missing before Prefect starts.
    if as_of is not None:
        moment = _past_moment(as_of)
        projects = tuple(project.model_copy(update={"as_of": moment}) for project in projects)
    return Job("reanalyze", loaded, projects, extracts=False, full=full)


def _past_moment(text: str) -> datetime:
    try:
        moment = as_utc(text)
    except (ValueError, OverflowError):
        raise InputError(f"--as-of {text!r} is not a date. Write it as 2024-06-30.") from None
    if moment > datetime.now(UTC):
        raise InputError(
            f"--as-of {text} lies in the future, and weeks not yet lived would look like "
            "reliability growth. Give a past date."
        )
    return moment
