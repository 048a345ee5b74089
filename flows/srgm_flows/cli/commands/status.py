from typing import Annotated

import typer

from srgm_flows.cli.options import ProjectsOption, UnusedConfigOption, WarehouseOption
from srgm_flows.runtime.defaults import DEFAULT_WAREHOUSE


def command(
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
    projects: ProjectsOption = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, for monitoring.")] = False,
    config: UnusedConfigOption = None,
) -> None:
    """Show each project's freshness, last error and data quality."""
    from srgm_flows.cli.status import show_status

    show_status(warehouse, projects or (), as_json)
