"""How good a set of forecasts turned out to be."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from srgm_core.forecast._counts import Bands


@dataclass(frozen=True)
class Scores:
    """Means over the cases answered; NaN when there are none."""

    cases: int
    answered: int
    log_error: float
    mean_absolute_error: float
    interval_score: float  # the 90% interval's width, plus 20 times any miss
    coverage50: float
    coverage90: float
    far_too_high: float  # the share that are more than ten times too high, both plus 1
    bias: float = np.nan  # the mean of ln(1 + median) - ln(1 + actual)


def score_forecasts(bands: Bands, actual: ArrayLike) -> Scores:
    """A case without an answer has NaN for its median."""
    y = np.asarray(actual, dtype=float)
    if y.shape != bands.median.shape:
        raise ValueError("every forecast needs one outcome")
    is_answered = ~np.isnan(bands.median)
    miss = np.maximum(bands.lo90 - y, 0) + np.maximum(y - bands.hi90, 0)
    by_case = (
        np.abs(np.log1p(bands.median) - np.log1p(y)),
        np.abs(bands.median - y),
        bands.hi90 - bands.lo90 + 20 * miss,
        (bands.lo50 <= y) & (y <= bands.hi50),
        miss == 0,
        1 + bands.median > 10 * (1 + y),
        np.log1p(bands.median) - np.log1p(y),
    )
    means = (float(v[is_answered].mean()) if is_answered.any() else np.nan for v in by_case)
    return Scores(y.size, int(is_answered.sum()), *means)
