"""What is known of a release line. Moments are in days since 1970, as the forecasts take them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class LineRelease:
    name: str
    day: float | None  # None when unknown
    kind: str  # feature, patch or preview


@dataclass(frozen=True, eq=False)
class LineHistory:
    name: str
    family: str
    releases: tuple[LineRelease, ...]  # in version order
    reports: NDArray[np.float64]  # of each defect once, ascending
    is_serious: NDArray[np.bool_] | None  # None where most defects have no severity
    is_by_date: NDArray[np.bool_]  # It names no release, and was assigned by its date.
    patch_fixes: NDArray[np.float64]  # when each defect was fixed for a patch, ascending

    def shipped(self, by: float = np.inf) -> list[tuple[str, float]]:
        """The names and days of its dated releases, previews aside, in version order."""
        finals = (release for release in self.releases if release.kind != "preview")
        return [(r.name, r.day) for r in finals if r.day is not None and r.day <= by]

    def last_release_day(self, by: float) -> float:
        return max(day for _, day in self.shipped(by))

    @cached_property
    def start(self) -> float:
        """The day of its first release; infinite if none is dated."""
        return min((day for _, day in self.shipped()), default=np.inf)

    def count(self, start: float, end: float, serious: bool = False) -> int:
        reports = self.reports[self.is_serious] if serious else self.reports
        return int(np.searchsorted(reports, end) - np.searchsorted(reports, start))
