"""A project's dated releases as arrays, with quick counts of their reports."""

import numpy as np

from srgm_core.forecast._counts import Floats, Integers
from srgm_core.forecast._record import ProjectRecord, numbered

# All reports lie on one sorted axis, each release on a stretch longer than the calendar.
_STRETCH_DAYS = 2.0**23
# Rounding down to this keeps the sums exact, so no report is carried past an origin.
_TICKS_A_DAY = 2.0**16


class DatedReleases:
    def __init__(self, project: ProjectRecord, is_estimated: bool = False) -> None:
        self.is_estimated = is_estimated  # The days of the releases to forecast are estimates.
        self.timeline = project.timeline()
        self.released = self.timeline.released
        # Of each release of the project, its index here; -1 for one without a date.
        has_date = np.array([r.released is not None for r in project.releases], dtype=bool)
        self.index_of = np.where(has_date, has_date.cumsum() - 1, -1)

        dated = [release for release in project.releases if release.released is not None]
        self.line = numbered(
            [(r.family, (*r.version, 0)[:2] if r.version else i) for i, r in enumerate(dated)]
        )
        self.is_patch = np.array([any(r.version[2:]) for r in dated], dtype=bool)

        sizes = [len(times) for times in self.timeline.reports]
        self._times = np.concatenate([np.empty(0), *self.timeline.reports])
        self._offsets = np.cumsum([0, *sizes])
        self._axis = _on_axis(np.repeat(np.arange(len(sizes)), sizes), self._times)

    def seen(self, releases: Integers, moments: Floats) -> Integers:
        """How many reports each release had before each moment. The two broadcast."""
        return np.searchsorted(self._axis, _on_axis(releases, moments)) - self._offsets[releases]

    def latest_report(self, releases: Integers, moments: Floats) -> Floats:
        """The last before each moment; minus infinity if there is none."""
        seen = self.seen(releases, moments)
        return np.append(self._times, -np.inf)[
            np.where(seen > 0, self._offsets[releases] + seen - 1, -1)
        ]


def _on_axis(releases: Integers, moments: Floats) -> Floats:
    return releases * _STRETCH_DAYS + np.floor(moments * _TICKS_A_DAY) / _TICKS_A_DAY
