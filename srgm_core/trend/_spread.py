import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from srgm_core.trend._monotone import finite_values


@dataclass(frozen=True)
class Spread:
    """NaN stands for what too few values leave undefined."""

    minimum: float = math.nan
    lower_quartile: float = math.nan
    median: float = math.nan
    upper_quartile: float = math.nan
    maximum: float = math.nan
    mean: float = math.nan
    sd: float = math.nan
    cv: float = math.nan  # sd over the magnitude of the mean


def spread(values: ArrayLike) -> Spread:
    ranked = np.sort(finite_values(values))
    n = len(ranked)
    if n == 0:
        return Spread()
    places = np.arange(5) * (n - 1) / 4
    least, lower, median, upper, most = np.interp(places, np.arange(n), ranked).tolist()
    # Some parameters reach 1e300, whose square overflows.
    scale = max(abs(least), abs(most)) or 1.0
    scaled = ranked / scale
    mean = float(scaled.sum()) / n
    sd = math.sqrt((scaled - mean) @ (scaled - mean) / (n - 1)) if n > 1 else math.nan
    cv = sd / abs(mean) if mean else math.nan
    return Spread(least, lower, median, upper, most, mean * scale, sd * scale, cv)
