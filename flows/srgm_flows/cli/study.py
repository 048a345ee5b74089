"""Run a sensitivity study and print its outcome."""

import json
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from srgm_flows.cli.running import run_as_flow
from srgm_flows.cli.terminal import say, show_table
from srgm_flows.pipeline.study import Variant, run_study
from srgm_flows.warehouse import published
from srgm_flows.warehouse.layout import Warehouse

_FIGURES = {
    "Releases": ("releases", ",d"),
    "Answered": ("share_answered", ".0%"),
    "Same model": ("share_same_model", ".0%"),
    "Prediction": ("median_prediction_ratio", ".2f"),
    "Validated": ("share_validated", ".0%"),
    "|PRE|": ("median_abs_pre", ".3f"),
    "Best": ("share_chose_best", ".0%"),
}


def study_and_tell(variants: Sequence[Variant], warehouse: Warehouse, dask: str | None) -> None:
    published.connect(warehouse.root).close()  # A study is added to what is published.
    run_as_flow("study", partial(run_study, variants, warehouse), dask)
    with published.connect(warehouse.root) as connection:
        rows = published.records(connection, "select * from study_variants order by variant")
    names = list(json.loads(rows[-1]["settings"]))
    headers = ("", *(name.partition(".")[2] for name in names), *_FIGURES)
    show_table(headers, (_row(row, names) for row in rows), _FIGURES)
    say(
        "\nAnswered: releases for which Ullah's rule chooses a model. Same model and Prediction "
        "(median ratio) compare with row 0.\nValidated: the same on the first two thirds of each "
        "life, with the median |PRE| and how often the choice was the best.\n"
        "The tables study_variants and study_outcomes hold the details."
    )


def _row(row: Mapping[str, Any], names: Sequence[str]) -> list[object]:
    settings = json.loads(row["settings"])
    return [
        row["variant"],
        *(settings.get(name, "(as set)") for name in names),
        *("-" if row[key] is None else format(row[key], form) for key, form in _FIGURES.values()),
    ]
