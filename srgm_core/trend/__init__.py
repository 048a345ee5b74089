"""Trend tests: whether failures slow down, and whether a figure drifts from release to release."""

from srgm_core.trend._growth import GrowthTest, laplace_test, running_mean_test
from srgm_core.trend._monotone import MonotoneTest, mann_kendall_test, sen_slope
from srgm_core.trend._spread import Spread, spread

__all__ = [
    "GrowthTest",
    "MonotoneTest",
    "Spread",
    "laplace_test",
    "mann_kendall_test",
    "running_mean_test",
    "sen_slope",
    "spread",
]
