import numpy as np
import pytest
from scipy import optimize

from srgm_core import Curve
from srgm_core.forecast import fit_within_bounds, parameter_bounds

EARLIER = [
    Curve("gompertz", {"a": 80.0, "b": 0.85, "k": 0.002}),
    Curve("gompertz", {"a": 55.0, "b": 0.9, "k": 0.05}),
]


def test_gompertz_is_widened_in_its_rate():
    bounds = parameter_bounds(EARLIER)
    assert bounds["a"] == pytest.approx((49.5, 88))
    assert bounds["k"] == pytest.approx((0.0018, 0.055))
    assert -np.log(bounds["b"]) == pytest.approx((-1.1 * np.log(0.85), -0.9 * np.log(0.9)))


def test_a_curve_inside_the_bounds_is_recovered():
    cumulative = 70 * 0.01 ** (0.87 ** np.arange(1, 15))
    fit = fit_within_bounds(np.diff(cumulative, prepend=0), EARLIER)
    assert dict(fit.curve.parameters) == pytest.approx({"a": 70, "b": 0.87, "k": 0.01}, rel=1e-3)
    assert fit.at_bounds == ()


@pytest.mark.parametrize("counts", [[1, 2, 4, 8, 16, 30], [9, 1, 0, 0, 0, 0, 0], [3] * 25])
def test_the_fit_is_as_good_as_a_global_search_of_the_box(counts):
    fit, t = fit_within_bounds(counts, EARLIER), np.arange(1, len(counts) + 1)
    best = optimize.differential_evolution(
        lambda x: np.square(x[0] * x[2] ** (x[1] ** t) - np.cumsum(counts)).sum(),
        [fit.bounds[name] for name in "abk"],
        seed=1,
    )
    assert fit.sse <= best.fun * (1 + 1e-4)
    assert fit.at_bounds
    for name, (low, high) in fit.bounds.items():
        assert low * (1 - 1e-12) <= fit.curve.parameters[name] <= high * (1 + 1e-12)


def test_other_models_are_bounded_as_they_are_written():
    earlier = [Curve("goel_okumoto", {"a": a, "b": b}) for a, b in ((50, 0.1), (100, 0.2))]
    fit = fit_within_bounds([40] * 10, earlier)
    assert dict(fit.curve.parameters) == pytest.approx({"a": 110, "b": 0.22}, rel=1e-4)
    with pytest.raises(ValueError, match="one model"):
        fit_within_bounds([1, 2], earlier + EARLIER)
