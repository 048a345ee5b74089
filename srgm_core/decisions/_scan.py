"""Global searches along the time axis: scan a grid that follows the curve, then zoom in.

A root finder or a local minimiser would stop at the quiet start of an S-shaped curve.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from srgm_core._curve import Curve

Times = NDArray[np.float64]
Function = Callable[[Times], Times]

_SHARES = np.concatenate([[1e-6, 1e-3], np.linspace(0, 1, 33)[1:-1], 1 - np.logspace(-2, -12, 6)])
_ZOOM = np.linspace(0, 1, 65)
_ZOOMS_TO_A_CROSSING = 3  # Interpolating in the last cell squares the precision.
_ZOOMS_TO_A_MINIMUM = 5


def landmarks(curve: Curve, until: float = math.inf) -> Times:
    """Times that split the curve's rise evenly, so that no burst of failures hides between two."""
    first = float(curve.mean(0.0))
    last = curve.total if math.isinf(until) else float(curve.mean(until))
    if not math.isfinite(last):
        return np.empty(0)
    times = np.asarray(curve.inverse(first + (last - first) * _SHARES))
    return times[times < until]


def settling_time(function: Function, limit: float, grid: Times, zoom_points: int = 65) -> float:
    """The first time from which `function` stays at or below `limit`.

    `grid` ascends from the earliest possible answer. Infinite if the limit is exceeded at its end.
    """
    values = function(grid)
    if (values <= limit).all():
        # The peak may still exceed the limit between two points.
        if (top := int(values.argmax())) == 0 and values[1] < values[0]:
            return float(grid[0])
        peak, depth = zoom_to_minimum(lambda t: -function(t), grid, top)
        if -depth <= limit:
            return float(grid[0])
        grid = np.append(peak, grid[grid > peak])
        values = function(grid)
    if not values[-1] <= limit:
        return math.inf
    zoom = np.arange(zoom_points) / (zoom_points - 1)
    for _ in range(_ZOOMS_TO_A_CROSSING):
        last = _last_excess(values, limit)
        grid = grid[last] * (1 - zoom) + grid[last + 1] * zoom
        values = function(grid)
    last = _last_excess(values, limit)
    above, below = float(values[last]), float(values[last + 1])
    share = (above - limit) / (above - below) if math.inf > above > limit >= below else 1.0
    return float(grid[last] + share * (grid[last + 1] - grid[last]))


def zoom_to_minimum(function: Function, grid: Times, index: int) -> tuple[float, float]:
    """The time and value of the minimum between the neighbours of `grid[index]`."""
    for _ in range(_ZOOMS_TO_A_MINIMUM):
        low, high = grid[max(index - 1, 0)], grid[min(index + 1, len(grid) - 1)]
        grid = low * (1 - _ZOOM) + high * _ZOOM
        values = function(grid)
        index = int(values.argmin())
    return float(grid[index]), float(values[index])


def _last_excess(values: Times, limit: float) -> int:
    """The cell that holds the last crossing; rounding may have moved it to either end."""
    excesses = np.flatnonzero(~(values[:-1] <= limit))
    return int(excesses[-1]) if len(excesses) else 0
