"""The inputs of the learned correction. Each draws only on what precedes its origin."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from srgm_core.forecast._cadence import overdue, weeks_to_next_release
from srgm_core.forecast._counts import Floats, Integers
from srgm_core.forecast._dated import DatedReleases
from srgm_core.forecast._pooled import RATE, SHAPE
from srgm_core.forecast._terms import KNOTS, RATE_TERMS, design, shape_terms
from srgm_core.forecast._timeline import WEEK

FEATURES = (
    # The regression's view
    *("expected", "front_loading", "life_table", "inexperience", "level", "successors"),
    *("fresh_successor", "share_of_newer", "preview", "small_project", "surge"),
    # The release's own reports
    *("rate", "trend_2", "trend_4", "trend_8", "trend_13", "trend_52", "weeks_quiet"),
    *("before_release", "since_release", "age", "weeks_to_release", "patch", "undated"),
    # The releases around it
    *("current", "stalled", "successors_in_line", "newer_lines", "backport", "weeks_replaced"),
    *("newer_share_2", "newer_share_13", "own_share_4", "own_share_13", "older_share"),
    *("project_rate", "project_trend", "releases_a_year"),
    *("wait_for_release", "weeks_since_release", "wait_for_line", "weeks_since_line"),
    # What earlier releases did at the same age
    *("alike_growth", "alike_weight", "alike_level", "alike_spread"),
    *("earlier_growth", "earlier_weight", "earlier_level", "earlier_spread"),
)

_HALF_YEAR = 26
_TO_HALF_YEAR = KNOTS[1:] <= _HALF_YEAR
_WINDOWS = (2, 4, 8, 13, 26, 52)
_EARLIER_RELEASES = 8
_CELLS_AT_ONCE = 500_000  # Each row is compared with every release, so this bounds the memory.

Named = dict[str, Any]


@dataclass(frozen=True)
class Inputs:
    """A row for each pair of a release and an origin."""

    features: Floats  # [row, FEATURES]
    regression: Floats  # [row, period]: the mean reports by the pooled regression
    shape: Floats  # [row, period]: its shape, from the origin to the period's end
    recent_rate: Floats  # reports a week
    newer_releases: Integers

    def __getitem__(self, rows: Any) -> "Inputs":
        return Inputs(*(getattr(self, field.name)[rows] for field in fields(self)))

    def feature(self, name: str) -> Floats:
        return self.features[:, FEATURES.index(name)]


def joined(parts: list[Inputs]) -> Inputs:
    return Inputs(*(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(Inputs)))


def inputs_at(
    dated: DatedReleases, releases: Integers, origins: Floats, coefficients: Floats
) -> Inputs:
    """`coefficients` are the regression's: one vector, or one for each row."""
    rows = design(dated.timeline, releases, origins)
    regression = rows.expected(coefficients[..., RATE])
    so_far = regression.cumsum(axis=1)
    half_year = regression @ _TO_HALF_YEAR
    expected = _log_count(half_year)
    named: Named = dict(zip(RATE_TERMS, rows.terms[:, 0].T, strict=True)) | {
        "expected": expected,
        "front_loading": np.log(so_far[:, 1] / half_year),
        "life_table": _log_count(rows.baseline @ _TO_HALF_YEAR) - expected,
        "inexperience": rows.inexperience,
    }
    own, recent_rate = _own_reports(dated, releases, origins, expected)
    pieces = 1 + len(releases) * len(dated.released) // _CELLS_AT_ONCE
    others = [
        _other_releases(dated, releases[part], origins[part], expected[part])
        for part in np.array_split(np.arange(len(releases)), min(pieces, len(releases)))
    ]
    named |= own | {name: np.concatenate([part[name] for part in others]) for name in others[0]}
    features = np.column_stack([named[name] for name in FEATURES]).astype(float)

    # The regression expects a stalled release to fade, and so would take its count for a small one.
    volume = so_far + (named["stalled"] * recent_rate)[:, None] * KNOTS[1:]
    terms = shape_terms(volume, KNOTS[1:], rows.inexperience)
    shape = np.exp((terms @ coefficients[..., SHAPE, None])[..., 0])
    return Inputs(features, regression, shape, recent_rate, rows.newer_releases)


def _log_count(count: Floats) -> Floats:
    return np.log(count + 0.3)


def _observed_weeks(dated: DatedReleases, origins: Floats, window: float) -> Floats:
    return np.clip((origins - dated.timeline.observed_from) / WEEK, 1, window)


def _own_reports(
    dated: DatedReleases, releases: Integers, origins: Floats, expected: Floats
) -> tuple[Named, Floats]:
    day, seen = dated.released[releases], dated.seen(releases, origins)
    counts = {w: seen - dated.seen(releases, origins - w * WEEK) for w in _WINDOWS}
    weeks = {w: _observed_weeks(dated, origins, w) for w in _WINDOWS}
    log_rates = {w: np.log((counts[w] + 0.5) / weeks[w] * _HALF_YEAR) for w in _WINDOWS}
    before, age = np.minimum(dated.seen(releases, day), seen), (origins - day) / WEEK
    quiet = (origins - dated.latest_report(releases, origins)) / WEEK
    named = {f"trend_{w}": log_rates[w] - log_rates[_HALF_YEAR] for w in _WINDOWS} | {
        "rate": log_rates[_HALF_YEAR] - expected,
        "weeks_quiet": np.log1p(np.minimum(quiet, 104)),
        "before_release": np.log1p(before),
        "since_release": np.log1p(seen - before),
        "age": np.log(np.clip(age, 0, 208) + 4),
        "weeks_to_release": np.log1p(np.clip(-age, 0, 26)),
        "patch": dated.is_patch[releases],
        "undated": np.full(len(releases), dated.is_estimated),
    }
    return named, np.mean([counts[w] / weeks[w] for w in (8, 13, 26)], axis=0)


def _other_releases(
    dated: DatedReleases, releases: Integers, origins: Floats, expected: Floats
) -> Named:
    """Masks here are [row, release]."""
    days, timeline, own = dated.released, dated.timeline, releases[:, None]
    everyone = np.arange(len(days))
    shipped = days < origins[:, None]
    related = shipped & (timeline.family == timeline.family[own])
    newer, older = related & (everyone > own), related & (everyone < own)
    successor = newer & (days >= days[own])
    opens_line = ~dated.is_patch & ~timeline.is_preview
    in_line = dated.line == dated.line[own]

    def weeks_since(moments: Floats, most: float) -> Floats:
        return np.clip((origins - moments) / WEEK, 0, most)

    is_current = ~successor.any(axis=1)
    idle = weeks_since(np.where(related | (everyone == own), days, -np.inf).max(axis=1), 208)
    named: Named = {
        "current": is_current,
        "stalled": is_current * overdue(days, origins, idle),
        "successors_in_line": np.log1p((successor & in_line).sum(axis=1)),
        "newer_lines": np.log1p((successor & ~in_line & opens_line).sum(axis=1)),
        "backport": (newer & ~successor).any(axis=1),
        "weeks_replaced": np.log1p(weeks_since(np.where(successor, days, np.inf).min(axis=1), 104)),
        "releases_a_year": np.log1p((shipped & (days > origins[:, None] - 52 * WEEK)).sum(axis=1)),
    }
    for name, kind in (("release", np.ones(len(days), bool)), ("line", opens_line)):
        waits = weeks_to_next_release(days[kind], origins)
        latest = np.where(shipped & kind, days, -np.inf).max(axis=1)
        named[f"wait_for_{name}"] = np.minimum(waits / _HALF_YEAR, 1).mean(axis=1)
        named[f"weeks_since_{name}"] = np.log1p(weeks_since(latest, 208))

    # Reports on releases yet to ship are left out: those labels are often added later.
    moments, at = np.unique(origins, return_inverse=True)
    seen = dated.seen(everyone[:, None], moments)
    recent = {
        w: (seen - dated.seen(everyone[:, None], moments - w * WEEK)).T[at]
        * (shipped | (everyone == own))
        for w in (2, 4, 13, 52)
    }
    mine = {w: np.take_along_axis(counts, own, axis=1)[:, 0] for w, counts in recent.items()}
    total = {w: counts.sum(axis=1) + max(w / 13, 1) for w, counts in recent.items()}
    for w in (2, 13):
        theirs = (recent[w] * newer).sum(axis=1)
        named[f"newer_share_{w}"] = theirs / (theirs + mine[w] + 1)
    rates = {w: np.log(total[w] / _observed_weeks(dated, origins, w)) for w in (13, 52)}
    named |= {f"own_share_{w}": mine[w] / total[w] for w in (4, 13)} | {
        "older_share": (recent[13] * older).sum(axis=1) / total[13],
        "project_rate": rates[13] + np.log(_HALF_YEAR) - expected,
        "project_trend": rates[13] - rates[52],
    }

    kinds = 2 * dated.is_patch + timeline.is_preview
    for name, among, weeks in (
        ("alike", related & (kinds == kinds[own]), _HALF_YEAR),
        ("earlier", related, 13),
    ):
        found = _at_the_same_age(dated, among, origins - days[releases], origins, weeks, expected)
        named |= {f"{name}_{what}": values for what, values in found.items()}
    return named


def _at_the_same_age(
    dated: DatedReleases, among: Any, ages: Floats, origins: Floats, weeks: int, expected: Floats
) -> Named:
    """What the latest releases that have lived those `weeks` brought in them, ages in days."""
    then = dated.released + ages[:, None]
    is_known = among & (then + weeks * WEEK <= origins[:, None])
    is_known &= then - 4 * WEEK >= dated.timeline.observed_from
    latest = np.argsort(np.where(is_known, -then, np.inf), axis=1, kind="stable")
    latest = latest[:, :_EARLIER_RELEASES]
    then = np.take_along_axis(then, latest, axis=1)
    seen = dated.seen(latest, then)
    came = dated.seen(latest, then + weeks * WEEK) - seen
    before = seen - dated.seen(latest, then - 8 * WEEK)

    recency = np.take_along_axis(is_known, latest, axis=1) * 0.8 ** np.arange(latest.shape[1])
    # A ratio of a few reports to a few says little.
    weights = recency * (1 - 3 / (before + came / 4 + 3))
    growth, weight = np.log((came + 0.5) / weeks / ((before + 0.5) / 8)), weights.sum(axis=1)
    mean = (weights * growth).sum(axis=1) / (weight + 0.5)
    level = _log_count(came * _HALF_YEAR / weeks) - expected[:, None]
    return {
        "growth": mean,
        "weight": weight / (weight + 0.5),
        "level": (recency * level).sum(axis=1) / (recency.sum(axis=1) + 0.5),
        "spread": np.sqrt(((weights * (growth - mean[:, None]) ** 2).sum(1) + 1) / (weight + 1)),
    }
