"""Write the demo's simulated exports into a warehouse."""

from pathlib import Path

from srgm_flows.simulation.foundation import write_foundation
from srgm_flows.simulation.onos import write_onos_demo
from srgm_flows.warehouse.contents import require_no_real_data
from srgm_flows.warehouse.durable import explaining_disk_errors
from srgm_flows.warehouse.lock import writing


def simulate(warehouse: Path, seed: int, foundation: int | None) -> Path:
    """Return the configuration that reads them."""
    with writing(warehouse, "demo") as place:
        require_no_real_data(warehouse)
        with explaining_disk_errors(warehouse):
            if foundation:
                return write_foundation(place.simulated_exports, seed, foundation)
            return write_onos_demo(place.simulated_exports, seed)
