"""The headline answers for each release, from the pooled forecast."""

from collections.abc import Iterator, Sequence
from datetime import timedelta
from typing import Any

from srgm_core.forecast import Bands, CorrectedForecast
from srgm_flows.analysis.forecasting.cases import ORIGIN_WEEKS, ForecastCase
from srgm_flows.analysis.forecasting.explanations import explanation
from srgm_flows.analysis.forecasting.timelines import anchor_day, family
from srgm_flows.domain.histories import ProjectHistory, ReleaseHistory


def outlook_rows(
    history: ProjectHistory,
    cases: Sequence[ForecastCase],
    forecast: CorrectedForecast,
    headline: Bands,
) -> Iterator[dict[str, Any]]:
    settings, today = history.rules.forecast, history.as_of.date()
    counted_by_date = history.counted_by_date()
    # A release is no safer for the chance that the next one will take its reports.
    paths = (forecast, forecast.if_kept)[: 1 + bool(counted_by_date)]
    chances = [path.chance_defect_free(settings.defect_free_weeks)[:, 0] for path in paths]
    waits = [path.days_until_safe(settings.defect_free_weeks, settings.tolerance) for path in paths]
    unshipped = _unshipped_and_undated(history)
    for row, case in enumerate(cases):
        release, by_date = case.release, case.release.release in counted_by_date
        wait = waits[by_date][row]
        reasons = {
            "replaced": by_date and forecast.is_replaced[row],
            "unshipped": release.release in unshipped,
            "undated": not release.release_date
            and (by_date or _may_be_unshipped(history, case, wait)),
        }
        reason = next((reason for reason, holds in reasons.items() if holds), None)
        safe_date, safe_status = None, None
        if reason is None:
            # Nobody can adopt a release before it ships, however quiet it is until then.
            days = max(wait, ((release.release_date or today) - today).days)
            safe_status = "not_in_sight"
            if days <= forecast.LAST_START_WEEKS * 7:
                safe_date, safe_status = today + timedelta(days=days), "later" if days else "now"
        yield vars(headline[row]) | {
            "project": history.project,
            "release": release.release,
            "horizon_weeks": settings.horizon_weeks,
            "defect_free_weeks": settings.defect_free_weeks,
            "p_defect_free": None if reason == "replaced" else chances[by_date][row],
            "tolerance": settings.tolerance,
            "safe_date": safe_date,
            "safe_status": safe_status,
            "no_safe_date_reason": reason,
            "newer_releases": forecast.newer_releases[row],
            "extrapolation": _extrapolation(case, history.rules.cleaning.min_defects),
            "is_assigned_by_date": by_date,
            "explanation": explanation(history, case, forecast, row, headline.median[row], by_date),
        }


def _unshipped_and_undated(history: ProjectHistory) -> set[str]:
    """Branches and planned versions: in a project that dates releases, those above all shipped."""
    superseded, unshipped = set(), set()
    for release in reversed(history.releases):
        if release.release_date is None:
            if family(release.release) not in superseded:
                unshipped.add(release.release)
        elif release.release_date <= history.as_of.date():
            superseded.add(family(release.release))
    return unshipped if superseded else set()


def _may_be_unshipped(history: ProjectHistory, case: ForecastCase, wait: float) -> bool:
    """Without a date, quiet shows safety only once a higher version has come into use after it."""
    fewest, own = history.rules.cleaning.min_defects, case.release
    if wait > 0 and len(own.reported_at) >= fewest:
        return False

    def follows(other: ReleaseHistory) -> bool:
        is_in_use = other.release_date is not None or len(other.reported_at) >= fewest
        is_later = anchor_day(own) < anchor_day(other) <= case.origin
        return is_in_use and is_later and family(other.release) == family(own.release)

    place = [release.release for release in history.releases].index(own.release)
    return not any(map(follows, history.releases[place + 1 :]))


def _extrapolation(case: ForecastCase, min_defects: int) -> str | None:
    reasons = {
        "undated": case.release.release_date is None,
        "upcoming": case.age < 0,
        "few_defects": len(case.reports) < min_defects,
        "just_released": case.age < min(ORIGIN_WEEKS),
        "old": case.age >= max(ORIGIN_WEEKS) + 1,
    }
    return next((reason for reason, holds in reasons.items() if holds), None)
