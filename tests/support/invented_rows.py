"""A published warehouse whose tables hold only the invented rows that a test puts there."""

from contextlib import contextmanager

import duckdb

from srgm_flows.domain.catalog import from_rows
from srgm_flows.warehouse.draft import drafting
from srgm_flows.warehouse.layout import Warehouse


@contextmanager
def empty_warehouse(folder):
    """Yield a connection that can write, so that rows need not pass the warehouse's checks."""
    folder.mkdir(exist_ok=True)
    with drafting(Warehouse(folder), is_simulated=True) as draft:
        draft.publish({})
    database = Warehouse(folder).database
    database.chmod(0o644)
    with duckdb.connect(database) as connection:
        yield connection


def insert(connection, table, columns, *rows, **shared):
    """Rows are tuples in the order of `columns`, names with spaces between; the rest is null."""
    records = [shared | dict(zip(columns.split(), row, strict=True)) for row in rows]
    connection.from_arrow(from_rows(table, records)).insert_into(table)


def insert_fit(connection, model, parameters, status="ok", reduces_to=None, total=None, **key):
    key = {"project": "p", "release": "1", "process": "detection", "method": "lse"} | key
    outcome = (model, status, reduces_to, total)
    insert(connection, "fits", "model status reduces_to total", outcome, **key)
    insert(connection, "parameters", "name value", *parameters.items(), model=model, **key)
