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
    config: UnusedConfigOption = None,
) -> None:
    """Run the main job offline, on simulated tracker exports."""
    from srgm_flows.cli.running import run_and_tell
    from srgm_flows.pipeline.main_job import Job
    from srgm_flows.settings.load import load_config
    from srgm_flows.simulation.onos import write_onos_demo
    from srgm_flows.sources.extraction import ExtractOptions
    from srgm_flows.warehouse.contents import holds_real_data, require_no_real_data
    from srgm_flows.warehouse.durable import explaining_disk_errors
    from srgm_flows.warehouse.lock import writing

    root = warehouse or (
        _BESIDE_REAL_DATA if holds_real_data(DEFAULT_WAREHOUSE) else DEFAULT_WAREHOUSE
    )
    with writing(root, "demo") as place:
        require_no_real_data(root)
        with explaining_disk_errors(root):
            loaded = load_config(write_onos_demo(place.simulated_exports, seed))
        extraction = ExtractOptions(is_simulated=True)
        run_and_tell(Job("demo", loaded, loaded.projects, extraction, is_simulated=True), place)
