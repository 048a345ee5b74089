"""Past forecasts whose outcome is known, and what they say about the coefficients."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from srgm_core.forecast._counts import Floats
from srgm_core.forecast._pooled import COEFFICIENT_NAMES, RATE, SHAPE
from srgm_core.forecast._terms import KNOTS, Design, design, shape_terms
from srgm_core.forecast._timeline import WEEK, Timeline

# From before release to long after it, as a warehouse holds releases of every age.
AGES = np.array([-13, -4, 0, 2, 4, 8, 13, 19, 26, 39, 52, 78, 104, 156, 208, 312])
# Weeks ahead, from and to, and a weight. They overlap, so the weights sum to about one outcome.
# The distant periods are there for the safe date.
STARTS, ENDS, WEIGHTS = np.array(
    [
        (0, 4, 0.1),
        (0, 13, 0.2),
        (0, 26, 0.4),
        (0, 52, 0.2),
        (26, 52, 0.06),
        (52, 104, 0.06),
        (104, 208, 0.06),
    ]
).T
_TO_END = (KNOTS[1:] <= ENDS[:, None]).astype(float)
IN_PERIOD = _TO_END * (KNOTS[:-1] >= STARTS[:, None])


@dataclass(frozen=True)
class Examples:
    """[row, period], with a row for each release and age."""

    design: Design
    outcome: Floats
    weight: Floats  # 0 until the outcome is known
    known_at: Floats  # in days
    seen: Floats  # [row]: reports before the origin


@dataclass(frozen=True)
class Evidence:
    """[outcome, coefficient]: each outcome's score, and the square root of its information."""

    score: Floats
    root: Floats
    known_at: Floats

    def totals(self, rows: slice | NDArray[np.bool_] = slice(None)) -> tuple[Floats, Floats]:
        """The gradient of the log-likelihood, and the information."""
        score, root = self.score[rows], self.root[rows]
        information = np.zeros((len(COEFFICIENT_NAMES),) * 2)
        information[RATE, RATE] = root[:, RATE].T @ root[:, RATE]
        information[SHAPE, SHAPE] = root[:, SHAPE].T @ root[:, SHAPE]
        return score.sum(axis=0), information


def past_examples(timeline: Timeline, until: float) -> Examples | None:
    """Every example with an outcome known by the day `until`; None if there is none."""
    origins = timeline.released[:, None] + AGES * WEEK
    # A forecast made before release day took that day for granted, so it counts only after it.
    known_at = np.maximum(origins[..., None] + ENDS * WEEK, timeline.released[:, None, None] + 1)
    releases, ages = np.nonzero((known_at[..., 0] <= until) & (origins >= timeline.observed_from))
    if not len(releases):
        return None
    moments = origins[..., None] + np.concatenate([STARTS, ENDS]) * WEEK
    so_far = np.array(
        [np.searchsorted(*pair) for pair in zip(timeline.reports, moments, strict=True)]
    )
    at_start, at_end = np.split(so_far[releases, ages].astype(float), 2, axis=1)
    known_at = known_at[releases, ages]
    return Examples(
        design=design(timeline, releases, origins[releases, ages]),
        outcome=at_end - at_start,
        weight=(known_at <= until) * WEIGHTS,
        known_at=known_at,
        seen=at_start[:, 0],
    )


def evidence(examples: Examples, coefficients: Floats, largest_residual: float) -> Evidence:
    """Of a negative binomial, whose mean and shape are orthogonal.

    An outcome counts as at most `largest_residual` standard deviations above its mean, so that one
    bulk import of old issues cannot move the coefficients far.
    """
    from scipy.special import digamma

    rows = examples.design
    by_period = rows.expected(coefficients[RATE])
    mean = by_period @ IN_PERIOD.T
    slopes = IN_PERIOD @ (rows.terms * by_period[..., None]) / mean[..., None]
    terms = shape_terms(by_period @ _TO_END.T, ENDS, rows.inexperience)
    shape = np.exp(terms @ coefficients[SHAPE])
    damping = shape / (shape + mean)
    outcome = np.minimum(examples.outcome, mean + 1 + largest_residual * np.sqrt(mean / damping))

    by_log_mean = (outcome - mean) * damping
    by_log_shape = shape * (digamma(outcome + shape) - digamma(shape) + np.log(damping))
    # The shape is that of periods which start at the origin; the others only borrow it.
    by_log_shape = (by_log_shape - by_log_mean) * (STARTS == 0)
    score = np.concatenate([slopes * by_log_mean[..., None], terms * by_log_shape[..., None]], -1)
    # The shape's information has no closed form: the square of its score estimates it.
    root = np.concatenate([slopes * np.sqrt(mean * damping)[..., None], score[..., SHAPE]], -1)
    is_known = examples.weight > 0
    weight = examples.weight[is_known, None]
    return Evidence(
        score[is_known] * weight, root[is_known] * np.sqrt(weight), examples.known_at[is_known]
    )
