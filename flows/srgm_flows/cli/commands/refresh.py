from typing import Annotated

import typer

from srgm_flows.cli.options import (
    DEFAULT_CONFIG,
    DEFAULT_WAREHOUSE,
    ConfigOption,
    DaskOption,
    ProjectsOption,
    WaitOption,
    WarehouseOption,
)


def command(
    config: ConfigOption = DEFAULT_CONFIG,
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
    projects: ProjectsOption = None,
    full: Annotated[
        bool, typer.Option("--full", help="Read every issue and fit every release again.")
    ] = False,
    allow_shrink: Annotated[
        bool,
        typer.Option("--allow-shrink", help="Accept far fewer issues than are stored."),
    ] = False,
    dask: DaskOption = None,
    wait: WaitOption = 0,
) -> None:
    """Extract, count, fit and publish: the main job."""
    from srgm_flows.pipeline.configuration import load_config

    loaded = load_config(config)
    selected = loaded.select(projects)

    from srgm_flows.cli.running import run_and_tell
    from srgm_flows.pipeline.job import Job
    from srgm_flows.warehouse.lock import writing

    with writing(warehouse, "refresh", wait) as place:
        run_and_tell(
            Job("refresh", loaded, selected, full=full, allow_shrink=allow_shrink), place, dask
        )
