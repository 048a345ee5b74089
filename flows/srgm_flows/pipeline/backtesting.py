"""The histories that `srgm backtest` and `srgm learn` work on."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from srgm_flows.domain.histories import ProjectHistory
from srgm_flows.pipeline.configuration import load_config
from srgm_flows.settings.load import require_known_projects
from srgm_flows.warehouse.histories import load_histories
from srgm_flows.warehouse.published import connect


def published_histories(warehouse: Path, config: Path | None) -> list[ProjectHistory]:
    """As last counted, but with the `[forecast]` settings that the configuration gives now."""
    projects = load_config(config).projects if config else ()
    settings = {project.name: project.forecast for project in projects}
    with connect(warehouse) as connection:
        histories = load_histories(connection)
    return [
        replace(h, rules=h.rules.model_copy(update={"forecast": settings[h.project]}))
        if h.project in settings
        else h
        for h in histories
    ]


def named(histories: Sequence[ProjectHistory], names: Sequence[str] | None) -> list[ProjectHistory]:
    require_known_projects(names or (), [h.project for h in histories], "the warehouse")
    return [history for history in histories if not names or history.project in names]
