"""From a release's clock, in weeks, to dates."""

import math
from datetime import date, timedelta

from srgm_flows.domain.histories import ReleaseHistory


def first_day_from(release: ReleaseHistory, t: float) -> date | None:
    """The first day that starts at or after t; None beyond the calendar."""
    if release.anchor_date is None:
        return None
    try:
        days = math.ceil(7 * (t + release.series.first_week) - 1e-9)
        return release.anchor_date + timedelta(days=days)
    except OverflowError:
        return None
