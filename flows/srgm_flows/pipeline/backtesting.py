"""Replay the published projects' past, and publish how each method would have done."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from srgm_flows.analysis.forecasting.backtest import STANDARD_HORIZON
from srgm_flows.analysis.forecasting.learning import learn
from srgm_flows.analysis.forecasting.registry import method_names
from srgm_flows.analysis.replay import Replay, replay
from srgm_flows.domain.catalog import joined
from srgm_flows.domain.histories import ProjectHistory
from srgm_flows.pipeline.configuration import load_config, require_known_methods
from srgm_flows.pipeline.work_folder import get, put
from srgm_flows.runtime.defaults import DEFAULT_CONFIG
from srgm_flows.runtime.digests import digest
from srgm_flows.runtime.errors import InputError
from srgm_flows.runtime.logs import get_logger
from srgm_flows.runtime.workers import Workers
from srgm_flows.settings.forecast import HORIZONS
from srgm_flows.settings.load import require_known_projects
from srgm_flows.warehouse.amend import amend
from srgm_flows.warehouse.histories import load_histories
from srgm_flows.warehouse.published import connect_current
from srgm_flows.warehouse.run_log import RunLog

logger = get_logger(__name__)


@dataclass(frozen=True)
class Backtest:
    warehouse: Path
    config: Path | None
    projects: Sequence[str]
    horizons: Sequence[int]
    methods: Sequence[str]


def plan_backtest(
    config: Path,
    warehouse: Path,
    names: Sequence[str] | None,
    horizons: Sequence[int] | None,
    methods: Sequence[str] | None,
) -> Backtest:
    if unknown := [weeks for weeks in horizons or () if weeks not in HORIZONS]:
        raise InputError(f"--horizon takes {', '.join(map(str, HORIZONS))}; not {unknown[0]}.")
    require_known_methods(methods or (), "--method")
    if found := optional_config(config):
        load_config(found, warn=False)
    with connect_current(warehouse) as connection:
        rows = connection.sql("select project from projects where as_of is not null order by 1")
        extracted = [name for (name,) in rows.fetchall()]
    require_known_projects(names or (), extracted, "the warehouse")
    if not extracted:
        raise InputError(f"No project in {warehouse} has been extracted. Run `srgm refresh`.")
    return Backtest(
        warehouse,
        found,
        [name for name in extracted if not names or name in names],
        sorted(set(horizons or [STANDARD_HORIZON])),
        [name for name in method_names() if not methods or name in methods],
    )


def prepare_replays(work: Path) -> list[str]:
    """Return the projects to replay."""
    plan: Backtest = get(work, "plan")
    put(work, "log", RunLog("backtest", {name: {} for name in plan.projects}))
    everything = published_histories(plan.warehouse, plan.config)
    learned = learn(everything)
    for history in named(everything, plan.projects):
        piece = Replay(history, learned, plan.horizons, plan.methods)
        put(work, f"replay {digest(history.project)}", piece)
    return list(plan.projects)


def replay_project(work: Path, project: str, workers: Workers) -> None:
    piece = get(work, f"replay {digest(project)}")
    put(work, f"scores {digest(project)}", workers.call(replay, piece))
    logger.info(f"Replayed {project}")


def publish_backtest(work: Path, wait_seconds: float) -> RunLog:
    plan, log = get(work, "plan"), get(work, "log")
    log.end_stage("analyse")
    tables = joined(get(work, f"scores {digest(name)}") for name in plan.projects)
    amend(plan.warehouse, log, tables, wait_seconds)
    return log


def optional_config(config: Path) -> Path | None:
    """A warehouse holds the settings it was made with, so it needs no srgm.toml beside it."""
    return None if config == DEFAULT_CONFIG and not config.exists() else config


def published_histories(warehouse: Path, config: Path | None) -> list[ProjectHistory]:
    """As last counted, but with the `[forecast]` settings that the configuration gives now."""
    projects = load_config(config).projects if config else ()
    settings = {project.name: project.forecast for project in projects}
    with connect_current(warehouse) as connection:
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
