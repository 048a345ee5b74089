"""When a line settles: the day by which a share of its first two years' defects are reported."""

import math
from dataclasses import dataclass

import numpy as np

from srgm_core.forecast import PooledForecast
from srgm_flows.analysis.forecasting.timelines import observed_day
from srgm_flows.domain.histories import ProjectHistory
from srgm_flows.domain.lines import LineHistory

SETTLING_DAYS = 728

_FUTURES = 1000
# The logarithm of the rate starts off by this much of the forecast's own spread. It then wanders
# as a random walk in the logarithm of the line's age, with this standard deviation a unit.
_STARTING_ERROR, _WANDERING = 0.8, 0.9
_YOUNGEST_WEEKS = 2.0  # At age 0 that walk would be infinitely fast.
_FEWEST_DEFECTS = 5
_SILENCE_ALLOWED_DAYS = 28  # between a line's start and that of the data


@dataclass(frozen=True)
class Settling:
    """In days from the line's first release."""

    lo90: float
    median: float
    hi90: float


def settled_after(line: LineHistory, share: float) -> float:
    """In hindsight, once its two years are over."""
    days = line.reports - line.start
    days = days[(days >= 0) & (days < SETTLING_DAYS)]
    return float(days[math.ceil(share * len(days)) - 1])


def why_it_cannot_settle(history: ProjectHistory, line: LineHistory, now: float) -> str | None:
    if line.start > now:
        return "unreleased"
    if line.start < observed_day(history) - _SILENCE_ALLOWED_DAYS:
        return "older_than_data"
    by_date = line.is_by_date[line.reports < now]
    if by_date.mean() >= 0.5 if len(by_date) else history.assigns_by_date:
        return "assigned_by_date"
    return None


def settling(
    line: LineHistory, now: float, share: float, forecast: PooledForecast, row: int
) -> Settling | None:
    """From seeded simulations of the rest of its two years. None if it has too few defects."""
    age = now - line.start
    if age >= SETTLING_DAYS:
        if line.count(line.start, line.start + SETTLING_DAYS) < _FEWEST_DEFECTS:
            return None
        return Settling(*[settled_after(line, share)] * 3)
    seen = line.reports[(line.reports >= line.start) & (line.reports < now)] - line.start
    edges = np.append(np.arange(age, SETTLING_DAYS, 7), SETTLING_DAYS)
    counts = len(seen) + _futures(edges, forecast, row).cumsum(axis=1)
    if np.median(counts[:, -1]) < _FEWEST_DEFECTS:
        return None
    counts = counts[counts[:, -1] >= _FEWEST_DEFECTS]
    needed = np.ceil(share * counts[:, -1]).astype(int)
    week = (counts < needed[:, None]).sum(axis=1)
    days = (edges[week] + edges[week + 1]) / 2
    is_past = needed <= len(seen)
    days[is_past] = seen[needed[is_past] - 1]
    return Settling(*np.quantile(days, [0.05, 0.5, 0.95], method="inverted_cdf").tolist())


def _futures(edges: np.ndarray, forecast: PooledForecast, row: int) -> np.ndarray:
    """[future, week]: counts between the edges, which are ages in days."""
    random = np.random.default_rng(0)
    ages, knots = edges / 7, forecast.weeks_ahead
    expected = np.diff(np.interp(ages - ages[0], knots, forecast.expected[row]))
    spread = _STARTING_ERROR / np.sqrt(np.interp(4, knots, forecast.shape[row]))
    steps = _WANDERING * np.sqrt(np.diff(np.log(ages + max(_YOUNGEST_WEEKS - ages[0], 0))))
    errors = spread * random.standard_normal((_FUTURES, 1))
    errors = errors + (steps * random.standard_normal((len(steps), _FUTURES)).T).cumsum(axis=1)
    return random.poisson(np.maximum(expected, 0) * np.exp(errors))
