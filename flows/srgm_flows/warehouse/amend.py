"""Publish a few tables anew and leave the rest as they are."""

from collections.abc import Sequence
from pathlib import Path

from srgm_flows.analysis.series import Tables
from srgm_flows.warehouse import published
from srgm_flows.warehouse.catalog import catalog
from srgm_flows.warehouse.draft import among, drafting
from srgm_flows.warehouse.lock import writing
from srgm_flows.warehouse.run_log import RunLog


def amend(
    warehouse: Path, command: str, tables: Tables, projects: Sequence[str], wait_seconds: float = 0
) -> None:
    """Replace those projects' rows of the tables, and any rows that belong to no project."""
    log = RunLog(command, {name: {} for name in projects})
    condition, parameters = among(projects)
    with writing(warehouse, command, wait_seconds) as place:
        with published.connect(warehouse) as connection:
            [(is_simulated,)] = connection.sql("select is_simulated from warehouse_info").fetchall()
        with drafting(place, is_simulated) as draft:
            for name, table in catalog().items():
                if name in tables:
                    if "project" in table.schema.names:
                        draft.carry(name, f"not {condition}", parameters)
                    draft.append(name, tables[name])
                elif name != "warehouse_info":
                    draft.carry(name)
            draft.append("runs", log.row(draft.run_id))
            draft.publish(draft.previous.fingerprints if draft.previous else {})
