"""Reading the folder of real data and reference values."""

import csv

import numpy as np

from srgm_core import FailureData


def reference_rows(shared, name):
    with (shared / "reference" / f"{name}.csv").open(newline="") as file:
        return list(csv.DictReader(file))


def weekly_series(shared):
    """Weekly counts by (project, release)."""
    return {
        (row["project"], row["release"]): np.array(row["counts"].split(), dtype=float)
        for row in reference_rows(shared, "weekly_series")
    }


def classic_data(shared, name):
    table = np.loadtxt(shared / "data" / "classic" / f"{name}.csv", delimiter=",", skiprows=1)
    if table.ndim == 1:
        return FailureData.from_intervals(table)
    return FailureData.from_counts(table[:, 1], ends=table[:, 0])
