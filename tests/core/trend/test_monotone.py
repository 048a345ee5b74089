import math

import numpy as np
import pytest
from scipy import stats

from srgm_core.trend import mann_kendall_test, sen_slope, spread


@pytest.mark.parametrize("n", [5, 9, 30])
def test_without_ties_the_p_value_is_scipys_exact_one(n):
    values = np.random.default_rng(n).normal(size=n) + 0.1 * np.arange(n)
    expected = stats.kendalltau(np.arange(n), values, method="exact")
    test = mann_kendall_test(values)
    assert (test.tau, test.p_value) == pytest.approx((expected.statistic, expected.pvalue))


def test_a_long_series_with_ties_agrees_with_scipy():
    values = np.random.default_rng(1).poisson(np.linspace(3, 2.5, 1000))
    expected = stats.kendalltau(np.arange(1000), values)
    test = mann_kendall_test(values)
    assert test.tau == pytest.approx(expected.statistic)
    assert test.p_value == pytest.approx(expected.pvalue, rel=1e-3)  # Ours corrects for continuity.


@pytest.mark.parametrize(
    ("values", "verdict"),
    [
        ([1, 2, 3, 4, 5], "increasing"),
        ([9, 7, 5, 2, 1], "decreasing"),
        ([3, 1, 4, 5, 2], "no_trend"),
        ([2, 2, 2, 2, 2], "no_trend"),
        ([1, 2, 3, 4], "not_enough_data"),
        ([], "not_enough_data"),
    ],
)
def test_verdicts(values, verdict):
    assert mann_kendall_test(values).verdict == verdict


@pytest.mark.parametrize("n", [7, 8])
def test_sens_slope_agrees_with_scipy(n):
    values = np.random.default_rng(n).normal(size=n)
    assert sen_slope(values) == pytest.approx(stats.theilslopes(values).slope)


def test_spread_agrees_with_numpy_and_survives_huge_values():
    values = np.random.default_rng(2).lognormal(size=10)
    result = spread(values * 1e300)
    quartiles = (result.lower_quartile, result.median, result.upper_quartile)
    assert quartiles == pytest.approx(np.quantile(values, [0.25, 0.5, 0.75]) * 1e300)
    assert result.sd == pytest.approx(values.std(ddof=1) * 1e300)
    assert result.cv == pytest.approx(stats.variation(values, ddof=1))
    assert math.isnan(spread([1.0]).sd) and math.isnan(spread([]).median)


def test_values_must_be_finite():
    with pytest.raises(ValueError, match="finite"):
        mann_kendall_test([1, math.nan])
