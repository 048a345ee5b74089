"""Grids that several models start from, on time scaled to (0, 1].

Along a line (the last axis) the curve moves in time; from line to line it grows steeper.
"""

import numpy as np

POINTS = 40
LOG_RATES = np.linspace(0, 10, POINTS)  # ln(1 + rate)
CENTRES = np.linspace(0, 1, POINTS) ** 2
RATES = np.geomspace(0.5, 1500, 12)[:, None]
POWERS = np.geomspace(0.1, 100, 13)[:, None]
# For (t / s)^c, about -ln s: late centres lie close together, since steep curves need that.
EARLINESS = 7 * np.linspace(0, 1, POINTS) ** 1.5
# From well before the start, for the first centres, to well past the end, for the last.
OVERSHOOT = np.linspace(-4, 3, POINTS)
