"""Quoting for DuckDB, and its results as rows."""

from typing import Any

import duckdb

Row = dict[str, Any]  # a row of a table, by column


def literal(text: object) -> str:
    """Quote text for the few statements that take no parameters."""
    return "'" + str(text).replace("'", "''") + "'"


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def records(
    connection: duckdb.DuckDBPyConnection, query: str, parameters: object = None
) -> list[Row]:
    result = connection.execute(query, parameters)
    names = [column[0] for column in result.description]
    return [dict(zip(names, row, strict=True)) for row in result.fetchall()]
