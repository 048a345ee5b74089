"""What a growth curve says about testing, releasing and adopting. Infinity means never."""

from srgm_core.decisions._cost import Costs, OptimalRelease, optimal_release, release_cost
from srgm_core.decisions._measures import (
    expected_defects,
    mtbf,
    reliability,
    residual,
    time_to_next,
    time_to_reliability,
)

__all__ = [
    "Costs",
    "OptimalRelease",
    "expected_defects",
    "mtbf",
    "optimal_release",
    "release_cost",
    "reliability",
    "residual",
    "time_to_next",
    "time_to_reliability",
]
