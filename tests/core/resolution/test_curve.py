import math

import numpy as np
import pytest
from scipy import integrate, optimize, stats

from srgm_core import Curve
from srgm_core.resolution import ResolutionCurve, model_pair

TIMES = np.array([0, 0.3, 1, 7.5, 30, 120])


def exponential(b, a=1):
    return Curve("goel_okumoto", {"a": a, "b": b})


def weibull(b, c, a=1):
    return Curve("generalized_goel", {"a": a, "b": b, "c": c})


# A Weibull with c = 1 is the same curve, but goes through the numerical convolution.
BOTH_WAYS = pytest.mark.parametrize("delay", [exponential, lambda b: weibull(b, 1)])


@BOTH_WAYS
@pytest.mark.parametrize("b2", [0.002, 0.4, 50])
def test_go_go_equals_the_papers_closed_form(delay, b2):
    b1 = 0.1
    expected = 80 * (1 - (b1 * np.exp(-b2 * TIMES) - b2 * np.exp(-b1 * TIMES)) / (b1 - b2))
    curve = ResolutionCurve(exponential(b1, 80), delay(b2))
    assert curve.mean(TIMES) == pytest.approx(expected, abs=2e-3)


@BOTH_WAYS
@pytest.mark.parametrize("b2", [0.1, 0.1 + 1e-14])
def test_equal_rates_give_an_erlang_distribution(delay, b2):
    curve = ResolutionCurve(exponential(0.1, 80), delay(b2))
    assert curve.mean(TIMES) == pytest.approx(80 * stats.gamma.cdf(TIMES, 2, scale=10), abs=2e-3)


@pytest.mark.parametrize("unit", [1e-6, 1, 1e6])
def test_densities_that_are_infinite_at_zero_agree_with_quadrature(unit):
    detection, delay = stats.weibull_min(0.5, scale=9), stats.weibull_min(0.3, scale=2)
    expected = [
        60 * integrate.quad(lambda u, t=t: delay.cdf(t - detection.ppf(u)), 0, detection.cdf(t))[0]
        for t in (1, 30)
    ]
    curve = ResolutionCurve(weibull((9 * unit) ** -0.5, 0.5, 60), weibull((2 * unit) ** -0.3, 0.3))
    assert curve.mean(np.array([1, 30]) * unit) == pytest.approx(expected, abs=5e-3)


def test_defects_present_at_the_start_are_resolved_too():
    detection = Curve("logistic", {"a": 50, "b": 0.2, "k": 3})
    later = integrate.quad(lambda s: detection.intensity(s) * -math.expm1(-0.3 * (4 - s)), 0, 4)[0]
    expected = 12.5 * -math.expm1(-1.2) + later
    assert ResolutionCurve(detection, exponential(0.3)).mean(4) == pytest.approx(expected, abs=1e-3)


@BOTH_WAYS
def test_the_backlog_clears_but_for_what_is_never_resolved(delay):
    curve = ResolutionCurve(exponential(0.1, 80), delay(0.3), resolved_share=0.75)

    def queue(t):
        return 60 * 0.1 * (math.exp(-0.1 * t) - math.exp(-0.3 * t)) / 0.2

    assert curve.backlog(5) == pytest.approx(queue(5) + 20 * -math.expm1(-0.5), abs=1e-3)
    assert curve.backlog(1e4) == pytest.approx(curve.lasting_backlog) == pytest.approx(20)
    expected = optimize.brentq(lambda t: queue(t) - 0.5, 10, 100)
    assert curve.clearing_time(0.5) == pytest.approx(expected, rel=1e-3)
    assert curve.clearing_time(30) == 0
    assert curve.median_correction_time == pytest.approx(math.log(2) / 0.3)


def test_a_curve_is_rebuilt_from_its_name_and_parameters():
    curve = ResolutionCurve(weibull(0.1, 1.2, 70), exponential(0.4), 0.9)
    assert curve.model == "ggo_go"
    assert curve.parameters["correction_b"] == 0.4
    assert ResolutionCurve.from_parameters(curve.model, curve.parameters) == curve


def test_models_with_no_total_and_unknown_names_are_refused():
    with pytest.raises(ValueError, match="no total"):
        ResolutionCurve(Curve("musa_okumoto", {"a": 1, "b": 1}), exponential(1))
    with pytest.raises(ValueError, match="musa_okumoto has no total"):
        model_pair("gamma+musa_okumoto")
    with pytest.raises(ValueError, match="go_go"):
        model_pair("gogo")
