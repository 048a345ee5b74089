"""The terms of the pooled regression. Each draws only on what precedes its origin."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from srgm_core.forecast._counts import Floats, Integers
from srgm_core.forecast._profile import (
    GENERIC,
    IS_BEFORE_RELEASE,
    fading_weeks_in_bands,
    profile_at,
    weeks_in_bands,
)
from srgm_core.forecast._timeline import WEEK, Timeline, fading_count, fading_weeks

# Weeks after the origin. The forecast rate is constant from one to the next.
KNOTS = np.array([0, 2, 4, 8, 13, 19, 26, 39, 52, 78, 104, 156, 208, 260, 312], dtype=float)
_LENGTHS = np.diff(KNOTS)
_LEADS = KNOTS[:-1] + _LENGTHS / 2

RATE_TERMS = (
    "intercept",
    "generic_curve",
    "level",
    "level_with_age",
    "age",
    "lead",
    "successors",
    "fresh_successor",
    "share_of_newer",
    "preview",
    "small_project",
    "surge",
)
SHAPE_TERMS = ("intercept", "horizon", "volume", "inexperience")

_LEVEL_HALF_LIFE = 13
_WEIGHT_BEFORE_RELEASE = 0.3  # Developers' reports say less than users' about what users will find.
_SHARE_HALF_LIFE = 4
_SHARE_MEMORY_DAYS = 50 * _SHARE_HALF_LIFE * WEEK  # Older reports weigh less than rounding error.
_OLDEST = 104  # Age in weeks past which a release is treated as no older.
_USUAL_LEVEL = 1.5  # Past it, an old release's forecast would grow faster than its reports.


@dataclass(frozen=True)
class Design:
    """A row for each pair of a release and an origin."""

    baseline: Floats  # [row, period]: reports that the project's profile expects
    terms: Floats  # [row, period, RATE_TERMS]
    inexperience: Floats  # 1 for a project's first release, falling towards 0
    newer_releases: Integers

    def expected(self, rate_coefficients: Floats) -> Floats:
        """Mean reports in each period, from one set of coefficients or one for each row."""
        return self.baseline * np.exp((self.terms @ rate_coefficients[..., None])[..., 0])


def design(timeline: Timeline, releases: Integers, origins: Floats) -> Design:
    ages = (origins - timeline.released[releases]) / WEEK
    profile = profile_at(timeline, releases, origins)
    ahead = weeks_in_bands(ages[:, None] + KNOTS)
    baseline = (ahead @ profile.rates[:, :, None])[..., 0]

    times, owners = timeline.reports_in_use()
    seen = np.empty((len(_Seen._fields), len(origins)))
    for release in np.unique(releases):
        rows = np.flatnonzero(releases == release)
        seen[:, rows] = _look_back(timeline, release, origins[rows], times, owners)
    past = _Seen(*seen)

    observed_weeks = np.maximum(origins - timeline.observed_from, 0) / WEEK
    behind = fading_weeks_in_bands(ages, observed_weeks, _LEVEL_HALF_LIFE)
    behind[:, IS_BEFORE_RELEASE] *= _WEIGHT_BEFORE_RELEASE
    level = np.log((past.recent + 1) / ((behind * profile.rates).sum(axis=1) + 1))
    age = np.log((np.clip(ages, 0, _OLDEST) + 4) / 20)
    # In a steady project the two counts are in the ratio of the weeks that they remember.
    steady = fading_weeks(observed_weeks + 1, 8) / fading_weeks(observed_weeks + 1, 52)
    surge = (fading_count(times, origins, 8) + 1) / (fading_count(times, origins, 52) * steady + 1)
    of_the_release = {
        "intercept": np.ones(len(origins)),
        "level": level,
        "level_with_age": np.clip(level, -_USUAL_LEVEL, _USUAL_LEVEL) * age,
        "age": age,
        "successors": np.log1p(past.successors),
        "fresh_successor": past.fresh_successor,
        "share_of_newer": past.share_of_newer,
        "preview": timeline.is_preview[releases],
        "small_project": 3 / (3 + profile.size),
        "surge": np.log(surge),
    }
    columns = {name: values[:, None] for name, values in of_the_release.items()} | {
        "generic_curve": np.log(profile.size[:, None] * (ahead @ GENERIC) / baseline),
        "lead": np.log((_LEADS + 4) / 14),
    }
    terms = np.stack(np.broadcast_arrays(*(columns[name] for name in RATE_TERMS)), axis=-1)
    return Design(baseline, terms, 20 / (20 + profile.experience), past.newer.astype(np.int64))


def shape_terms(expected: Floats, weeks: Floats, inexperience: Floats) -> Floats:
    """[row, horizon, SHAPE_TERMS], from the mean reports expected within each horizon."""
    columns = (1.0, np.log(weeks / 26), expected / (expected + 10), inexperience[:, None])
    return np.stack(np.broadcast_arrays(*columns), axis=-1)


class _Seen(NamedTuple):
    recent: Floats
    newer: Integers
    successors: Integers  # newer releases that also shipped later, so not those it backports from
    fresh_successor: Floats
    share_of_newer: Floats


def _look_back(
    timeline: Timeline, release: int, origins: Floats, times: Floats, owners: Integers
) -> _Seen:
    day, own = timeline.released[release], timeline.reports[release]
    before, after = np.split(own, [np.searchsorted(own, day)])
    recent = fading_count(after, origins, _LEVEL_HALF_LIFE)
    recent += _WEIGHT_BEFORE_RELEASE * fading_count(before, origins, _LEVEL_HALF_LIFE)

    is_newer = timeline.newer_than(release)
    newer_days = np.sort(timeline.released[is_newer])
    successor_days = newer_days[newer_days > day]
    successors = np.searchsorted(successor_days, origins)
    # The recent count does not yet show the pull of a successor that has only just shipped.
    fresh = fading_count(successor_days[:1], origins, 8)

    span = slice(*np.searchsorted(times, [origins.min() - _SHARE_MEMORY_DAYS, origins.max()]))
    theirs = fading_count(times[span][is_newer[owners[span]]], origins, _SHARE_HALF_LIFE)
    share = theirs / (theirs + fading_count(after, origins, _SHARE_HALF_LIFE) + 1)
    return _Seen(recent, np.searchsorted(newer_days, origins), successors, fresh, share)
