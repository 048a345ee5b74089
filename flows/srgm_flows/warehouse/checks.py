"""Queries that must find nothing before a database is published."""

from collections.abc import Iterator

import duckdb

import srgm_sql
from srgm_flows.domain.catalog import catalog
from srgm_flows.runtime.errors import WarehouseError
from srgm_flows.runtime.sql import identifier, records


def run_checks(connection: duckdb.DuckDBPyConnection) -> None:
    failures = [
        f"{name}: first at {found[0]}"
        for name, query in _checks()
        if (found := records(connection, f"select * from ({query}) limit 1"))
    ]
    if failures:
        raise WarehouseError(
            "The new tables fail their checks, so nothing was published:\n  "
            + "\n  ".join(failures)
            + "\nTry `srgm refresh --full`. If that fails too, report this message as a bug."
        )


def _checks() -> Iterator[tuple[str, str]]:
    for table in catalog().values():
        key = ", ".join(map(identifier, table.key))
        query = f"select {key} from {identifier(table.name)} group by {key} having count(*) > 1"
        yield f"{table.name} has unique keys", query
    for name in srgm_sql.names("checks"):
        yield name.replace("_", " "), srgm_sql.query("checks", name)
