"""Simulated release histories, built without the warehouse."""

from datetime import UTC, datetime, timedelta

import numpy as np

from srgm_flows.domain.histories import ProjectHistory, ReleaseHistory, ReleaseSeries
from srgm_flows.settings.project import Rules

AS_OF = datetime(2024, 1, 1, tzinfo=UTC)
WEEKS_BEFORE_RELEASE = 4


def _moments(weeks, now):
    return np.datetime64("2024-01-01", "us") + ((weeks - now) * 604_800e6).astype("timedelta64[us]")


def simulated_release(name, now, total=200, rate=0.05, fix_weeks=3.0, unfixed=0.0, is_dated=True):
    """Reports at the quantiles of a Goel-Okumoto curve, up to the whole week `now` of its clock."""
    rng = np.random.default_rng(total)
    found = -np.log1p(-(np.arange(total) + 0.5) / total) / rate
    fixed = np.where(rng.random(total) < unfixed, np.inf, found + rng.exponential(fix_weeks, total))
    found, fixed = found[found < now], fixed[found < now]
    counts = (np.histogram(times, np.arange(now + 1))[0] for times in (found, fixed))
    day = (AS_OF - timedelta(weeks=now - WEEKS_BEFORE_RELEASE)).date()
    return ReleaseHistory(
        series=ReleaseSeries("p", name, -WEEKS_BEFORE_RELEASE, *counts),
        release_date=day if is_dated else None,
        anchor_date=day,
        is_fittable=len(found) >= 10 and now >= 5,
        now=float(now),
        reported_at=_moments(found, now),
        resolved_at=np.where(
            fixed < now, _moments(np.minimum(fixed, now), now), np.datetime64("NaT")
        ),
        covariates={},
    )


def project(*releases, **analysis):
    return ProjectHistory("p", AS_OF, Rules(analysis=analysis), releases)
