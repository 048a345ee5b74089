import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from srgm_core.forecast import Bands, count_bands, score_forecasts


@given(st.floats(1e-3, 1e5), st.floats(0.05, 1e3))
def test_intervals_start_at_their_quantile_and_hold_nearest_to_their_level(mean, shape):
    bands, count = count_bands(mean, shape), stats.nbinom(shape, shape / (shape + mean))
    # Nudged, since SciPy may round the other way where a level is met exactly.
    assert count.ppf(0.5 - 1e-9) <= bands.median <= count.ppf(0.5 + 1e-9)
    for low, high, level in ((bands.lo50, bands.hi50, 0.5), (bands.lo90, bands.hi90, 0.9)):
        assert count.ppf((1 - level) / 2 - 1e-9) <= low <= count.ppf((1 - level) / 2 + 1e-9)
        ends = np.arange(max(high - 2, bands.median), high + 3)
        misses = np.abs(count.cdf(ends) - count.cdf(low - 1) - level)
        assert misses[ends == high] == pytest.approx(misses.min(), abs=1e-9)


def test_the_default_shape_is_poisson():
    means = [0, 0.3, 4, 250]
    assert count_bands(means).lo90.tolist() == [0, *stats.poisson.ppf(0.05, means[1:])]


@pytest.mark.parametrize(("mean", "shape"), [(-1, 1), (np.nan, 1), (1, 0)])
def test_impossible_counts_are_refused(mean, shape):
    with pytest.raises(ValueError, match="mean of at least 0"):
        count_bands(mean, shape)


@given(st.lists(st.tuples(st.floats(0, 500), st.floats(0.1, 50)), min_size=2, max_size=8))
def test_widened_bands_are_nested_and_never_fall_or_narrow(pairs):
    b = count_bands(*np.transpose(pairs)).widening()
    assert np.all(np.diff([b.lo90, b.lo50, b.median, b.hi50, b.hi90], axis=0) >= 0)
    assert np.all(np.diff([*vars(b).values(), b.hi50 - b.lo50, b.hi90 - b.lo90]) >= 0)


def test_scores_match_a_worked_example():
    rows = [(9, 8, 10, 5, 15), (43, 30, 50, 20, 60), [np.nan] * 5]
    scores = score_forecasts(Bands(*np.transpose(rows)), [5, 3, 7])
    assert (scores.cases, scores.answered) == (3, 2)
    assert scores.log_error == pytest.approx((np.log(10 / 6) + np.log(44 / 4)) / 2)
    assert scores.mean_absolute_error == (4 + 40) / 2
    assert scores.interval_score == (10 + 40 + 20 * 17) / 2
    assert (scores.coverage50, scores.coverage90, scores.far_too_high) == (0, 0.5, 0.5)
