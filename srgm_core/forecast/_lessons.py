"""What the correction is trained on: a project's past as it was, and as it might have been.

Few projects with long histories lack release dates or stop releasing, yet users' projects do. So
each history is also replayed without its dates, and with its later releases merged into one.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from srgm_core.forecast._counts import Floats, Integers
from srgm_core.forecast._dated import DatedReleases
from srgm_core.forecast._examples import AGES, ENDS, STARTS
from srgm_core.forecast._features import Inputs, inputs_at
from srgm_core.forecast._record import ProjectRecord, ReleaseRecord, with_estimated_dates
from srgm_core.forecast._timeline import WEEK

_SHORTEST_DAYS = ENDS.min() * WEEK
_UNDATED_WEIGHT, _UNDATED_EVERY_DAYS, _UNDATED_OLDEST_DAYS = 0.4, 18 * WEEK, 320 * WEEK
_STALLED_AGES = AGES[AGES >= 19]
_LONG_BEFORE_DAYS = 2000


@dataclass(frozen=True)
class Lessons:
    inputs: Inputs
    outcome: Floats  # [row, period from STARTS to ENDS]; NaN where not yet known
    weight: Floats


def lessons_of(project: ProjectRecord, until: float, coefficients: Floats) -> Iterator[Lessons]:
    """From the reports that name a release, observed up to the day `until`."""

    def lessons(dated: DatedReleases, releases: Integers, origins: Floats) -> Iterator[Lessons]:
        kept = (origins > dated.timeline.observed_from) & (origins + _SHORTEST_DAYS <= until)
        if kept.any():
            yield _lessons(dated, releases[kept], origins[kept], until, coefficients)

    times = np.unique(np.concatenate([[], *(np.ravel(r.reports) for r in project.releases)]))
    times = times[times >= project.observed_from]
    if not len(times):
        return
    dated = DatedReleases(project)
    shipped = np.repeat(np.flatnonzero(dated.released < until), len(AGES))
    yield from lessons(
        dated, shipped, dated.released[shipped] + np.resize(AGES, len(shipped)) * WEEK
    )

    undated = replace(project, releases=[replace(r, released=None) for r in project.releases])
    for turn, origin in enumerate(np.arange(times[0], until, _UNDATED_EVERY_DAYS)[1:]):
        dated = DatedReleases(with_estimated_dates(undated, origin), is_estimated=True)
        ages = origin - dated.released
        has_turn = (np.arange(len(ages)) + turn) % 4 == 0  # Old releases are many, and alike.
        chosen = np.flatnonzero(ages < np.where(has_turn, 1, 1 / 3) * _UNDATED_OLDEST_DAYS)
        yield from lessons(dated, chosen, np.full(len(chosen), origin))

    for stalled in _stalled(project, times, until):
        dated = DatedReleases(stalled)
        origins = max(dated.released[-1], times[0]) + _STALLED_AGES * WEEK
        for found in lessons(dated, np.full(len(origins), len(dated.released) - 1), origins):
            yield replace(found, weight=found.inputs.feature("stalled"))


def _lessons(
    dated: DatedReleases, releases: Integers, origins: Floats, until: float, coefficients: Floats
) -> Lessons:
    inputs = inputs_at(dated, releases, origins, coefficients)
    starts, ends = (origins[:, None] + weeks * WEEK for weeks in (STARTS, ENDS))
    came = dated.seen(releases[:, None], ends) - dated.seen(releases[:, None], starts)
    # People ask about busy, young and current releases, which are the minority.
    ages = (origins - dated.released[releases]) / WEEK
    weight = (
        np.where(dated.seen(releases, origins) >= 10, 1, 0.3)
        * np.where((ages >= 2) & (ages <= 53), 1, 0.5)
        * (1 + np.exp(inputs.feature("expected")) / 10) ** 0.3
        * (_UNDATED_WEIGHT if dated.is_estimated else 1 + inputs.feature("current") / 2)
    )
    return Lessons(inputs, np.where(ends <= until, came, np.nan), weight)


def _stalled(project: ProjectRecord, times: Floats, until: float) -> Iterator[ProjectRecord]:
    """The project with one last release, which gets the reports of all that would have followed."""
    for day in (times[0], times[0] - _LONG_BEFORE_DAYS):
        yield ProjectRecord([ReleaseRecord(day, times, version=(1, 0))], times[0])
    dated = [(r.released, r) for r in project.releases if r.released is not None]
    days = sorted({day for day, _ in dated if times[0] < day < until - 57 * WEEK})
    for last_day in (days[int(share * len(days))] for share in (0.3, 0.6) if days):
        *earlier, last = (release for day, release in dated if day <= last_day)
        theirs = np.concatenate([[], *(np.ravel(release.reports) for release in earlier)])
        inherited = np.setdiff1d(times[times >= last_day], theirs)
        last = replace(last, reports=np.union1d(last.reports, inherited))
        yield replace(project, releases=[*earlier, last])
