"""A project's life table: the weekly reports that its releases bring at each age."""

from dataclasses import dataclass

import numpy as np

from srgm_core.forecast._counts import Floats, Integers
from srgm_core.forecast._timeline import WEEK, Timeline

# Bands of age, in weeks from release day. The outer two also stand for all ages beyond them.
_EDGES = np.array([-26, -13, -4, 0, 2, 4, 8, 13, 19, 26, 39, 52, 78, 104, 156, 208, 312, 520, 1040])
_OPEN_EDGES = np.concatenate([[-np.inf], _EDGES[1:-1], [np.inf]])
_WIDTHS = np.diff(_EDGES)
_MIDDLES = _EDGES[:-1] + _WIDTHS / 2
# A band is known once it has ended and its release has shipped: a planned date can still move.
_DAYS_UNTIL_KNOWN = np.maximum(_EDGES[1:] * WEEK, 1)

IS_BEFORE_RELEASE = _MIDDLES < 0
# Stands in for a project with no past: a rise to release day, then a slow, heavy-tailed fall.
GENERIC = np.where(
    IS_BEFORE_RELEASE, 0.5 / (1 + np.abs(_MIDDLES) / 13), (1 + np.abs(_MIDDLES) / 20) ** -2.0
)

_FADING = np.log(2) / (52 * WEEK)  # Projects change pace, so a year-old band counts half.
_PRIOR_REPORTS_IN_SIZE = 10
_PRIOR_REPORTS_IN_BAND = 2


@dataclass(frozen=True)
class Profile:
    """A row for each pair of a release and an origin."""

    rates: Floats  # reports a week in each band, from the other releases
    size: Floats  # the project's reports as a multiple of GENERIC
    experience: Floats  # how much of other releases' lives was seen, in reports under GENERIC


def profile_at(timeline: Timeline, releases: Integers, origins: Floats) -> Profile:
    """Gamma-Poisson estimates, which follow the generic curve's slope where data is thin."""
    counts = np.array(
        [
            np.diff(np.searchsorted(times, day + _EDGES * WEEK))
            for day, times in zip(timeline.released, timeline.reports, strict=True)
        ]
    )
    reports, own_reports = _known(counts, timeline, releases, origins)
    first_ages = (timeline.observed_from - timeline.released[:, None]) / WEEK
    observed = np.diff(np.maximum(_EDGES, first_ages))
    weeks, own_weeks = _known(observed, timeline, releases, origins)
    size = (reports.sum(axis=1) + _PRIOR_REPORTS_IN_SIZE) / (
        weeks @ GENERIC + _PRIOR_REPORTS_IN_SIZE
    )
    reports, weeks = np.maximum(reports - own_reports, 0), np.maximum(weeks - own_weeks, 0)
    rates, ratio = np.empty_like(weeks), size
    for band, generic in enumerate(GENERIC):
        prior_weeks = _PRIOR_REPORTS_IN_BAND / (ratio * generic)
        rates[:, band] = (reports[:, band] + _PRIOR_REPORTS_IN_BAND) / (
            weeks[:, band] + prior_weeks
        )
        # Where releases have died early so far, the next band is expected to be low as well.
        if not IS_BEFORE_RELEASE[band]:
            ratio = rates[:, band] / generic
    return Profile(rates, size, weeks @ GENERIC)


def weeks_in_bands(ages: Floats) -> Floats:
    """How the time between consecutive `ages`, on the last axis, is spread over the bands."""
    starts, ends = ages[..., :-1, None], ages[..., 1:, None]
    return np.maximum(np.minimum(ends, _OPEN_EDGES[1:]) - np.maximum(starts, _OPEN_EDGES[:-1]), 0)


def fading_weeks_in_bands(ages: Floats, observed_weeks: Floats, half_life_weeks: float) -> Floats:
    """The time observed in each band before each age, faded as `fading_count` fades reports."""
    weeks_ago = np.clip(ages[:, None] - _OPEN_EDGES, 0, observed_weeks[:, None])
    return np.diff(0.5 ** (weeks_ago / half_life_weeks), axis=1) * half_life_weeks / np.log(2)


def _known(
    values: Floats | Integers, timeline: Timeline, releases: Integers, origins: Floats
) -> tuple[Floats, Floats]:
    """Faded sums of the bands known at each origin: over all releases, and of its own alone."""
    order = np.argsort(timeline.released, kind="stable")
    days = timeline.released[order]
    logs = np.log(values[order], out=np.full(values.shape, -np.inf), where=values[order] > 0)
    logs = np.vstack([np.full(len(_WIDTHS), -np.inf), logs + days[:, None] * _FADING])
    latest_day = origins[:, None] - _DAYS_UNTIL_KNOWN
    known = np.searchsorted(days, latest_day, side="right")
    sums = np.take_along_axis(np.logaddexp.accumulate(logs), known, axis=0)
    own_lag = latest_day - timeline.released[releases, None]
    own = np.where(own_lag >= 0, values[releases] * np.exp(-np.abs(own_lag) * _FADING), 0)
    return np.exp(sums - latest_day * _FADING), own
