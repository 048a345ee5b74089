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
    quartiles = np.interp(np.arange(5) * (n - 1) / 4, np.arange(n), ranked).tolist()
    # Some parameters reach 1e300, whose square overflows.
    scale = max(abs(quartiles[0]), abs(quartiles[-1])) or 1.0
    scaled = ranked / scale
    mean = float(scaled.sum()) / n
    sd = math.sqrt((scaled - mean) @ (scaled - mean) / (n - 1)) if n > 1 else math.nan
    return Spread(*quartiles, mean * scale, sd * scale, sd / abs(mean) if mean else math.nan)
