from pathlib import Path
from typing import Annotated

import typer

from srgm_flows.cli.options import DEFAULT_WAREHOUSE, UnusedConfigOption

_BESIDE_REAL_DATA = Path("warehouse-demo")


def command(
    warehouse: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR",
            help="Where to put the data: warehouse, or warehouse-demo if that holds real data.",
        ),
    ] = None,
    seed: Annotated[int, typer.Option(min=0, help="Seed of the simulation.")] = 0,
    foundation: Annotated[
        int | None,
        typer.Option(
            min=1,
            max=10_000,
            metavar="PROJECTS",
            help="Instead of ONOS, this many projects of 20 releases and 2,000 issues each.",
        ),
    ] = None,
    config: UnusedConfigOption = None,
) -> None:
    """Run the main job offline, on simulated tracker exports."""
    from srgm_flows.cli.running import run_and_tell
    from srgm_flows.pipeline.configuration import load_config
    from srgm_flows.pipeline.job import Job
    from srgm_flows.simulation.foundation import write_foundation
    from srgm_flows.simulation.onos import write_onos_demo
    from srgm_flows.warehouse.contents import holds_real_data, require_no_real_data
    from srgm_flows.warehouse.durable import explaining_disk_errors
    from srgm_flows.warehouse.lock import writing

    root = warehouse or (
        _BESIDE_REAL_DATA if holds_real_data(DEFAULT_WAREHOUSE) else DEFAULT_WAREHOUSE
    )
    with writing(root, "demo") as place:
        require_no_real_data(root)
        with explaining_disk_errors(root):
            folder = place.simulated_exports
            path = (
                write_foundation(folder, seed, foundation)
                if foundation
                else write_onos_demo(folder, seed)
            )
        loaded = load_config(path)
        run_and_tell(Job("demo", loaded, loaded.projects), place)
