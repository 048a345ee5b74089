"""The outcome of a sensitivity study, as a table."""

import json
from collections.abc import Sequence

import duckdb

from srgm_flows.runtime.sql import Row, records

FIGURES = {
    "Releases": ("releases", ",d"),
    "Answered": ("share_answered", ".0%"),
    "Same model": ("share_same_model", ".0%"),
    "Prediction": ("median_prediction_ratio", ".2f"),
    "Validated": ("share_validated", ".0%"),
    "|PRE|": ("median_abs_pre", ".3f"),
    "Best": ("share_chose_best", ".0%"),
}
LEGEND = (
    "Answered: releases for which Ullah's rule chooses a model. Same model and Prediction "
    "(median ratio) compare with row 0.",
    "Validated: the same on the first two thirds of each life, with the median |PRE| and how "
    "often the choice was the best.",
    "The tables study_variants and study_outcomes hold the details.",
)


def read_study(connection: duckdb.DuckDBPyConnection) -> tuple[list[str], list[list[object]]]:
    """The headers, and a row for each variant."""
    rows = records(connection, "select * from study_variants order by variant")
    names = list(json.loads(rows[-1]["settings"]))
    headers = ["", *(name.partition(".")[2] for name in names), *FIGURES]
    return headers, [_row(row, names) for row in rows]


def _row(row: Row, names: Sequence[str]) -> list[object]:
    settings = json.loads(row["settings"])
    return [
        row["variant"],
        *(settings.get(name, "(as set)") for name in names),
        *("-" if row[key] is None else format(row[key], form) for key, form in FIGURES.values()),
    ]
