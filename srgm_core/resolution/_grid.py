"""The convolution at the ends of all weeks at once, in the form that the search needs.

Within each week of delay, the correction's distribution is taken as the straight line that fits it
best, given by its values at the two Gauss points. Each week's detections are split into two weights
that keep their number and their mean time. The convolution is then a sum of products, with an error
of the fourth order, and no density is needed: a Weibull one can be infinite at 0.
"""

from functools import lru_cache

import numpy as np

from srgm_core._arrays import Floats
from srgm_core._curve import Curve

_ROOT_3 = np.sqrt(3)
_GAUSS = (1 + np.array([-1, 1]) / _ROOT_3) / 2

# Most fixes can come in the first hours, so the first week gets many points, crowded towards 0.
_ROOTS, _ROOT_WEIGHTS = np.polynomial.legendre.leggauss(16)
_FIRST_WEEK = ((_ROOTS + 1) / 2) ** 3
_FIRST_WEIGHTS = 1.5 * ((_ROOTS + 1) / 2) ** 2 * _ROOT_WEIGHTS
# From values at those points to the best line's values at the two Gauss points.
FIRST_WEEK_LINE = _FIRST_WEIGHTS * (1 + np.outer([-1, 1], _ROOT_3 * (2 * _FIRST_WEEK - 1)))


@lru_cache(maxsize=64)
def nodes(weeks: int) -> Floats:
    """The first week's points, then the two Gauss points of each later week."""
    return np.concatenate([_FIRST_WEEK, (np.arange(1, weeks)[:, None] + _GAUSS).ravel()])


def detection_weights(detection: Curve, weeks: int) -> Floats:
    """Two weights a week, the latest first. Any m(0) counts towards the first week."""
    means = detection.mean(np.concatenate([np.arange(1, weeks + 1), nodes(weeks)]))
    cut = weeks + len(_FIRST_WEEK)
    at_ends, first_week, later = means[:weeks], means[weeks:cut], means[cut:]
    at_starts = np.concatenate([[0.0], at_ends[:-1]])
    averages = np.concatenate([[first_week @ _FIRST_WEIGHTS], (later[::2] + later[1::2]) / 2])
    detected, lateness = at_ends - at_starts, _ROOT_3 * (at_starts + at_ends - 2 * averages)
    return np.column_stack([detected + lateness, detected - lateness])[::-1].ravel() / 2
