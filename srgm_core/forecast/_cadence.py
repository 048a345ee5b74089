"""When a project's next release will ship, judged by the gaps between its past ones."""

import numpy as np

from srgm_core.forecast._counts import Floats
from srgm_core.forecast._timeline import WEEK

_RECENT_GAPS = 12
_WEIGHTS = 0.8 ** np.arange(_RECENT_GAPS)[::-1]  # Projects change their rhythm.
_USUAL_LOG_WEEKS, _WEIGHT_OF_USUAL_MEAN = np.log(20), 0.15
_USUAL_VARIANCE, _WEIGHT_OF_USUAL_VARIANCE = 0.4, 1.0
_UNUSUAL, _UNHEARD_OF = 0.15, 0.03  # chances of so long a wait
_LEVELS = (np.arange(32) + 0.5) / 32


def log_gap_moments(days: Floats, origins: Floats) -> tuple[Floats, Floats]:
    """The mean and variance of ln(weeks between releases), drawn towards those of most projects."""
    days = np.unique(days)
    log_gaps = np.concatenate([[0, 0], np.log(np.diff(days) / WEEK)])
    recent = np.searchsorted(days, origins)[:, None] + np.arange(1 - _RECENT_GAPS, 1)
    weights, gaps = _WEIGHTS * (recent >= 2), log_gaps[np.maximum(recent, 0)]
    total = weights.sum(axis=1)
    sums = (weights * gaps).sum(axis=1) + _WEIGHT_OF_USUAL_MEAN * _USUAL_LOG_WEEKS
    mean = sums / (total + _WEIGHT_OF_USUAL_MEAN)
    squares = (weights * (gaps - mean[:, None]) ** 2).sum(axis=1)
    squares += _WEIGHT_OF_USUAL_VARIANCE * _USUAL_VARIANCE
    return mean, squares / (total + _WEIGHT_OF_USUAL_VARIANCE)


def weeks_to_next_release(days: Floats, origins: Floats) -> Floats:
    """[origin, scenario]: equally likely waits, given the `days` of the releases before each.

    The logarithm of a gap is Student's t with four degrees of freedom, whose tail is heavy enough
    that a project long overdue is taken to have stopped, not to be about to ship.
    """
    from scipy.special import stdtr

    days = np.unique(days)
    shipped = np.searchsorted(days, origins)
    centre, variance = log_gap_moments(days, origins)
    scale = np.sqrt(variance / 2)  # The variance of this t is twice its squared scale.
    latest = np.where(shipped > 0, np.concatenate([[0], days])[shipped], origins)
    waited = np.maximum(origins - latest, 0.01) / WEEK
    longer = stdtr(4, (centre - np.log(waited)) / scale)
    log_gap = centre[:, None] - scale[:, None] * _student_quantile(longer[:, None] * _LEVELS)
    return np.maximum(np.exp(np.minimum(log_gap, 20)) - waited[:, None], 0)


def overdue(days: Floats, origins: Floats, waited: Floats) -> Floats:
    """From 0 to 1, how far `waited` weeks without a release show that releases have stopped.

    Either the project's rhythm makes such a wait unlikely, or it is long for any project.
    """
    from scipy.special import stdtr

    centre, variance = log_gap_moments(days, origins)
    chance = stdtr(4, (centre - np.log(np.maximum(waited, 0.01))) / np.sqrt(variance / 2))
    by_rhythm = np.log(_UNUSUAL / chance) / np.log(_UNUSUAL / _UNHEARD_OF)
    by_length = (waited - np.clip(2 * np.exp(centre), 26, 52)) / 26
    # A project that ships weekly has not stopped when it takes a holiday.
    return np.clip(np.maximum(np.minimum(by_rhythm, waited / 13 - 1), by_length), 0, 1)


def _student_quantile(level: Floats) -> Floats:
    """The closed form for four degrees of freedom, which is many times quicker than SciPy's."""
    root = np.sqrt(4 * level * (1 - level))
    return 2 * np.sign(level - 0.5) * np.sqrt(np.maximum(np.cos(np.arccos(root) / 3) / root - 1, 0))
