"""Adapting a forecast to its project, from how wrong the project's past forecasts were.

Those errors are regressed on the correction's inputs, with a normal prior on each effect. So a
project whose replaced releases live on, or whose patches die early, soon gets forecasts to match.
"""

from collections.abc import Callable

import numpy as np

from srgm_core.forecast._correction import Correction, corrected, standardised
from srgm_core.forecast._counts import Floats, Integers, rough_median
from srgm_core.forecast._dated import DatedReleases
from srgm_core.forecast._features import Inputs
from srgm_core.forecast._terms import KNOTS
from srgm_core.forecast._timeline import WEEK

_AGES = np.array([0, 2, 4, 6, 8, 10, 13, 16, 19, 22, 26, 32, 39, 45, 52, 65, 78, 104, 156, 208])
# The horizons overlap, so their weights sum to one outcome. The short ones are known soonest.
_HORIZONS, _WEIGHTS = np.array([4, 13, 26]), np.array([0.3, 0.4, 0.3])
_COLUMNS = np.searchsorted(KNOTS[1:], _HORIZONS)
_HALF_LIFE_DAYS = 104 * WEEK
_MEMORY_DAYS = 2 * _HALF_LIFE_DAYS
_PRECISION = 4.0  # of the error in the logarithm of a large count
_LARGEST_ERROR = 1.5  # so that one bulk import of old issues cannot teach much
_INTERCEPT_SD, _EFFECT_SD, _FURTHEST_SDS = 0.13, 0.045, 2.5


def log_adjustments(
    dated: DatedReleases,
    correction: Correction,
    inputs_of: Callable[[Integers, Floats], Inputs],
    inputs: Inputs,
    origins: Floats,
) -> Floats:
    """What to add to the logarithm of each row's mean, from outcomes known by its origin."""
    moments = dated.released[:, None] + _AGES * WEEK
    releases, ages = np.nonzero(
        (moments > max(dated.timeline.observed_from, origins.min() - _MEMORY_DAYS))
        & (moments + _HORIZONS[0] * WEEK <= origins.max())
    )
    adjustments = np.zeros(len(origins))
    if not len(releases):
        return adjustments
    made = moments[releases, ages]
    past, due = inputs_of(releases, made), made[:, None] + _HORIZONS * WEEK
    came = dated.seen(releases[:, None], due) - dated.seen(releases, made)[:, None]
    mean, shape = corrected(correction, past)
    median = rough_median(mean[:, _COLUMNS], shape[:, _COLUMNS])
    errors = np.clip(np.log1p(came) - np.log1p(median), -_LARGEST_ERROR, _LARGEST_ERROR)
    slopes = 1 - 1 / (1 + (came + median) / 2)  # of ln(1 + count) against ln(count)

    then, now = _terms(correction, past), _terms(correction, inputs)
    for origin in np.unique(origins):
        used = (made > origin - _MEMORY_DAYS) & (due[:, 0] <= origin)
        lag, terms, rows = origin - due[used], then[used], origins == origin
        weights = (lag >= 0) * _PRECISION * _WEIGHTS * 0.5 ** (lag / _HALF_LIFE_DAYS) * slopes[used]
        information = (terms.T * (weights * slopes[used]).sum(axis=1)) @ terms
        score = (weights * errors[used]).sum(axis=1) @ terms
        adjustments[rows] = now[rows] @ np.linalg.solve(information + np.eye(len(score)), score)
    return adjustments


def _terms(correction: Correction, inputs: Inputs) -> Floats:
    """Scaled so that each effect has a standard normal prior."""
    scores = np.clip(standardised(correction, inputs), -_FURTHEST_SDS, _FURTHEST_SDS)
    return np.column_stack([np.full(len(scores), _INTERCEPT_SD), _EFFECT_SD * scores])
