"""Publish a few tables anew and leave the rest as they are."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

from srgm_flows.domain.catalog import Tables, catalog
from srgm_flows.warehouse import published
from srgm_flows.warehouse.draft import Draft, among, drafting
from srgm_flows.warehouse.layout import Warehouse
from srgm_flows.warehouse.lock import writing
from srgm_flows.warehouse.run_log import RunLog


@contextmanager
def amending(warehouse: Warehouse, log: RunLog, tables: Collection[str]) -> Iterator[Draft]:
    """Yield a draft in which only these tables are empty. The caller holds the writer's lock."""
    with published.connect(warehouse.root) as connection:
        [(is_simulated,)] = connection.sql("select is_simulated from warehouse_info").fetchall()
    with drafting(warehouse, is_simulated) as draft:
        for name in catalog():
            if name not in (*tables, "warehouse_info"):
                draft.carry(name)
        yield draft
        draft.append("runs", log.row(draft.run_id))
        draft.publish(draft.previous.fingerprints if draft.previous else {})
        log.run_id = draft.run_id


def amend(warehouse: Path, log: RunLog, tables: Tables, wait_seconds: float = 0) -> None:
    """In these tables, replace the rows of the run's projects."""
    is_replaced, parameters = among(list(log.settings))
    with (
        writing(warehouse, log.command, wait_seconds) as place,
        amending(place, log, tables) as draft,
    ):
        for name, rows in tables.items():
            draft.carry(name, f"not {is_replaced}", parameters)
            draft.append(name, rows)
