"""How the advice did in the backtest, as a table."""

from collections.abc import Sequence

import duckdb

import srgm_sql
from srgm_flows.runtime.sql import Row, records

HEADERS = ("Lines and advice", "cases", "answered", "score", "baseline", "90% cover")
LEGEND = (
    "Forecasts of lines are scored by log error, beside the last 13 weeks' rate going on.",
    "Settling dates are scored in weeks off, beside the median of the project's earlier lines.",
    "The recommendation is replayed each quarter, beside always running the newest.",
)
_SUBJECTS = {
    "forecast": ("all defects, {} weeks ahead", ".3f"),
    "serious_forecast": ("serious defects, {} weeks ahead", ".3f"),
    "settling": ("settling date, from week {}", ".1f"),
    "got_patch": ("recommended line patched within {} weeks", ".0%"),
}


def read_advice_scores(connection: duckdb.DuckDBPyConnection, projects: Sequence[str]) -> list[Row]:
    rows = records(connection, srgm_sql.query("reads", "advice_scores"), {"projects": projects})
    return sorted(rows, key=lambda row: list(_SUBJECTS).index(row["subject"]))


def cells(row: Row) -> tuple[str, ...]:
    title, form = _SUBJECTS[row["subject"]]
    figures = ((row["score"], form), (row["baseline"], form), (row["coverage90"], ".1%"))
    return (
        title.format(row["weeks"]),
        f"{row['cases']:,}",
        f"{row['answered'] / row['cases']:.0%}",
        *("-" if value is None else format(value, form) for value, form in figures),
    )
