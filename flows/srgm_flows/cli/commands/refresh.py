from typing import Annotated

import typer

from srgm_flows.cli.options import (
    DEFAULT_CONFIG,
    DEFAULT_WAREHOUSE,
    ConfigOption,
    ProjectsOption,
    WaitOption,
    WarehouseOption,
)


def command(
    config: ConfigOption = DEFAULT_CONFIG,
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
    projects: ProjectsOption = None,
    full: Annotated[
        bool, typer.Option("--full", help="Read every issue again, not only the changed ones.")
    ] = False,
    allow_shrink: Annotated[
        bool,
        typer.Option("--allow-shrink", help="Accept far fewer issues than are stored."),
    ] = False,
    wait: WaitOption = 0,
) -> None:
    """Extract, count, fit and publish: the main job."""
    from srgm_flows.settings.load import load_config

    loaded = load_config(config)
    selected = loaded.select(projects)

    from srgm_flows.cli.running import run_and_tell
    from srgm_flows.pipeline.main_job import Job
    from srgm_flows.sources.extraction import ExtractOptions
    from srgm_flows.warehouse.lock import writing

    with writing(warehouse, "refresh", wait) as place:
        run_and_tell(Job("refresh", loaded, selected, ExtractOptions(full, allow_shrink)), place)
