"""Measures at a time t, which may be an array, and the wait for a target reliability."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from srgm_core._curve import Curve
from srgm_core.decisions._scan import landmarks, settling_time

# A float for a number, an array for an array.
Values = Any

# Over a span this much shorter than t, a difference of means is mostly rounding.
_SHORT_SPAN = 1e-7
# Times, in missions, at which reliability is looked at. What the last does not reach is "never".
_MISSIONS = np.concatenate([[0.0], 2.0 ** np.arange(-12, 24, 0.5), 2.0 ** np.arange(24, 101, 2)])


def residual(curve: Curve, t: ArrayLike) -> Values:
    """Defects still to be found after t; infinite for a model with no total."""
    return np.maximum(curve.total - curve.mean(not_negative("t", t)), 0.0)


def mtbf(curve: Curve, t: ArrayLike) -> Values:
    """Mean time between failures at the intensity of time t, also called the MTTF."""
    with np.errstate(divide="ignore", over="ignore"):
        return np.divide(1.0, curve.intensity(not_negative("t", t)))


def expected_defects(curve: Curve, t: ArrayLike, further: ArrayLike) -> Values:
    """Defects expected between t and t + further."""
    return _rise(curve, not_negative("t", t), not_negative("the further time", further))[()]


def reliability(curve: Curve, t: ArrayLike, mission: ArrayLike) -> Values:
    """The chance of no failure between t and t + mission. Over many t, the growth curve."""
    return np.exp(-_rise(curve, not_negative("t", t), not_negative("the mission", mission)))


def time_to_next(curve: Curve, t: ArrayLike, defects: ArrayLike = 1) -> Values:
    """Time from t until that many more defects are expected; infinite if fewer remain."""
    t, defects = not_negative("t", t), not_negative("the number of defects", defects)
    reached = curve.inverse(curve.mean(t) + defects)
    return np.where(defects > 0, np.maximum(reached - t, 0.0), 0.0)[()]


def time_to_reliability(curve: Curve, target: float, mission: float) -> float:
    """The first time from which reliability over `mission` stays at or above `target`.

    It counts from time 0, and is infinite for never. An S-shaped curve can meet the target before
    its failures set in; that does not count.
    """
    if not 0 < target < 1:
        raise ValueError(f"the target reliability must lie between 0 and 1, not {target}")
    if not 0 < mission < math.inf:
        raise ValueError(f"the mission must be a positive time, not {mission}")
    marks = landmarks(curve)
    grid = np.unique(np.concatenate([mission * _MISSIONS, marks, marks[marks > mission] - mission]))
    span = np.asarray(mission, dtype=float)
    return settling_time(lambda t: _rise(curve, t, span), -math.log(target), grid)


def _rise(curve: Curve, t: NDArray[np.float64], span: NDArray[np.float64]) -> NDArray[np.float64]:
    end = curve.mean(t + span)
    with np.errstate(invalid="ignore", over="ignore"):  # A curve may explode in finite time.
        rise = np.where(end == np.inf, np.inf, end - curve.mean(t))
        if (is_short := span < _SHORT_SPAN * t).any():
            rise = np.where(is_short & (end < np.inf), span * curve.intensity(t + span / 2), rise)
    return np.asarray(np.maximum(rise, 0.0))


def not_negative(name: str, value: ArrayLike) -> NDArray[np.float64]:
    array = np.asarray(value, dtype=float)
    if not ((array >= 0) & (array < np.inf)).all():
        raise ValueError(f"{name} must be finite and not negative")
    return array
