import csv
import math

import numpy as np
import pytest

from srgm_core import FailureData
from srgm_core.trend import laplace_test, running_mean_test

SLOWING = FailureData.from_intervals(np.arange(1, 21) ** 2.0)
SPEEDING = FailureData.from_intervals(np.arange(20, 0, -1) ** 2.0)


def test_laplace_equals_sfrats_on_every_classic_series_of_times(shared):
    with (shared / "reference/sfrat_reference.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["input"] == "failure_times"]
    expected = {row["dataset"]: float(row["sfrat_laplace"]) for row in rows}
    assert expected["sfrat_SYS1"] == pytest.approx(-9.10666, abs=1e-5)
    for name, value in expected.items():
        gaps = np.loadtxt(shared / f"data/classic/{name}.csv", skiprows=1)
        assert laplace_test(FailureData.from_intervals(gaps)).statistic == pytest.approx(value)


def test_with_a_tail_every_failure_counts():
    test = laplace_test(FailureData.from_times([1, 2, 6], end=10))
    assert test.times.tolist() == [2, 6, 10]
    assert test.series == pytest.approx([0, (1.5 / 6 - 0.5) * 24**0.5, (3 / 10 - 0.5) * 6])


def test_laplace_of_even_counts_is_the_textbook_formula():
    counts = np.array([9, 7, 4, 5, 1, 2])
    expected = [
        (counts[:k] @ np.arange(k) - (k - 1) / 2 * counts[:k].sum())
        / math.sqrt((k * k - 1) / 12 * counts[:k].sum())
        for k in range(2, 7)
    ]
    assert laplace_test(FailureData.from_counts(counts)).series == pytest.approx(expected)


def test_on_uneven_intervals_a_constant_rate_gives_a_standard_normal():
    rng = np.random.default_rng(0)
    widths = np.array([0.5, 1, 8, 2, 30, 1])
    statistics = [
        laplace_test(FailureData.from_counts(rng.poisson(2 * widths), widths.cumsum())).statistic
        for _ in range(1500)
    ]
    assert np.mean(statistics) == pytest.approx(0, abs=0.08)
    assert np.std(statistics) == pytest.approx(1, abs=0.06)


@pytest.mark.parametrize("test", [laplace_test, running_mean_test])
@pytest.mark.parametrize(
    ("data", "verdict"),
    [
        (SLOWING, "growth"),
        (SPEEDING, "decay"),
        (FailureData.from_intervals([0.1] * 30), "no_growth"),
        (FailureData.from_counts([20, 14, 9, 6, 3, 1]), "growth"),
        (FailureData.from_counts([1, 3, 6, 9, 14, 20]), "decay"),
        (FailureData.from_counts([2, 4, 8, 16, 32], ends=[1, 3, 7, 15, 31]), "no_growth"),
        (FailureData.from_counts([0] * 8), "not_enough_data"),
        (FailureData.from_counts([12]), "not_enough_data"),
        (FailureData.from_times([3], end=100), "not_enough_data"),
    ],
)
def test_verdicts(test, data, verdict):
    assert test(data).verdict == verdict


@pytest.mark.parametrize("test", [laplace_test, running_mean_test])
@pytest.mark.parametrize("unit", [1e-6, 1e6])
def test_the_unit_of_time_changes_nothing(test, unit):
    gaps = np.random.default_rng(3).poisson(np.linspace(2, 5, 60)).astype(float)
    rescaled = test(FailureData.from_intervals(gaps * unit))
    assert rescaled.p_value == pytest.approx(test(FailureData.from_intervals(gaps)).p_value)


def test_the_running_mean_is_of_gaps_for_times_and_of_the_rate_for_counts():
    assert running_mean_test(FailureData.from_intervals([2, 4, 9])).series.tolist() == [2, 3, 5]
    assert running_mean_test(FailureData.from_counts([6, 2], [2, 8])).series.tolist() == [3, 1]
