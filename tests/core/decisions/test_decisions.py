import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from srgm_core import Curve, Model
from srgm_core.decisions import (
    Costs,
    expected_defects,
    mtbf,
    optimal_release,
    release_cost,
    reliability,
    residual,
    time_to_next,
    time_to_reliability,
)

GO = Curve("goel_okumoto", {"a": 100, "b": 0.05})
MUSA = Curve("musa_okumoto", {"a": 30, "b": 0.2})
LATE_BURST = Curve("inflection_s", {"a": 40, "b": 0.5, "phi": 1e12})  # It peaks at t = 55.3.
POWER_LAW = Model(
    "power",
    "Power",
    parameters=("a", "c"),
    kinds=("scale", "positive"),
    mean=lambda t, a, c: a * t**c,
)


def test_falcons_published_parameters_give_28_defects_left():
    falcon = Curve("gompertz", {"a": 57.80, "b": 0.99917, "k": 0.04774})
    assert residual(falcon, 1835.71) == pytest.approx(28, abs=1e-3)
    assert mtbf(falcon, 1835.71) == pytest.approx(1 / 0.016393, rel=1e-4)


def test_measures_equal_goel_okumotos_closed_forms():
    t = np.array([0.0, 10, 80])
    left = 100 * np.exp(-0.05 * t)
    assert residual(GO, t) == pytest.approx(left)
    assert mtbf(GO, t) == pytest.approx(1 / (0.05 * left))
    assert expected_defects(GO, t, 4) == pytest.approx(left * -math.expm1(-0.2))
    assert reliability(GO, t, 4) == pytest.approx(np.exp(left * math.expm1(-0.2)))
    assert time_to_next(GO, 10, 5) == pytest.approx(-math.log(1 - 5 / left[1]) / 0.05)


def test_never_is_an_answer():
    assert time_to_next(GO, 80, 2) == math.inf  # 1.83 are left.
    assert mtbf(GO, 1e6) == math.inf
    assert residual(MUSA, 10) == math.inf
    worsening = Curve(POWER_LAW, {"a": 1, "c": 1.5})
    assert time_to_reliability(worsening, 0.9, 0.01) == math.inf
    assert optimal_release(MUSA, Costs(1, 5, 0.01, life=50)).time == math.inf


@pytest.mark.parametrize("unit", [1e-6, 1, 1e6])
def test_time_to_reliability_equals_the_closed_form(unit):
    curve = Curve("goel_okumoto", {"a": 100, "b": 0.05 / unit})
    expected = math.log(100 * -math.expm1(-0.2) / -math.log(0.9)) / 0.05
    assert time_to_reliability(curve, 0.9, 4 * unit) == pytest.approx(expected * unit, rel=1e-8)


@pytest.mark.parametrize("target", [0.9, 1 - 1e-9])
def test_a_model_with_no_total_reaches_any_target(target):
    expected = 4 / math.expm1(-math.log(target) / 30) - 1 / 0.2
    assert time_to_reliability(MUSA, target, 4) == pytest.approx(expected, rel=1e-6)


def test_a_quiet_start_does_not_count_as_reaching_the_target():
    assert reliability(LATE_BURST, 0, 2) > 0.9
    time = time_to_reliability(LATE_BURST, 0.9, 2)
    assert time > 56
    assert reliability(LATE_BURST, time, 2) == pytest.approx(0.9)


def test_the_slightest_dip_below_the_target_is_found():
    worst = math.exp(-40 * math.tanh(0.5 * 0.1 / 4))  # over a mission centred on the peak
    assert time_to_reliability(LATE_BURST, worst * (1 - 1e-7), 0.1) == 0
    assert time_to_reliability(LATE_BURST, worst * (1 + 1e-7), 0.1) == pytest.approx(55.2, abs=0.1)


@pytest.mark.parametrize("unit", [1e-6, 1, 1e6])
def test_optimal_release_equals_the_closed_form(unit):
    curve = Curve("goel_okumoto", {"a": 100, "b": 0.05 / unit})
    best = optimal_release(curve, Costs(1, 5, 2 / unit, life=200 * unit))
    time = math.log(100 * 0.05 * 4 / 2) / 0.05
    assert best.time == pytest.approx(time * unit, rel=1e-6)
    assert best.cost == pytest.approx(90 + 5 * (10 - 100 * math.exp(-10)) + 2 * time)


def test_release_is_at_once_when_testing_does_not_pay():
    assert optimal_release(GO, Costs(1, 5, 21, life=200)).time == 0
    assert optimal_release(GO, Costs(5, 1, 1, life=200), earliest=7).time == 7
    assert optimal_release(GO, Costs(1, 5, 2, life=200), earliest=60).time == 60
    # Waiting for the burst saves 160, and takes 60 units of time.
    assert optimal_release(LATE_BURST, Costs(1, 5, 3, life=500)).time == 0
    assert optimal_release(LATE_BURST, Costs(1, 5, 2, life=500)).time > 56


@settings(max_examples=40)
@given(
    model=st.sampled_from([("generalized_goel", "c"), ("inflection_s", "phi")]),
    a=st.floats(2, 500),
    b=st.floats(0.02, 1),
    shape=st.floats(0.4, 8),
    per_time=st.floats(0.05, 50),
)
def test_searches_are_as_good_as_a_dense_grid(model, a, b, shape, per_time):
    name, third = model
    curve = Curve(name, {"a": a, "b": b, third: shape if third == "c" else 10**shape})
    grid = np.linspace(0, 300, 6001)
    costs = Costs(1, 5, per_time, life=300)
    assert optimal_release(curve, costs).cost <= release_cost(curve, grid, costs).min() + 1e-7
    time = time_to_reliability(curve, 0.8, 3)
    assert (reliability(curve, time + grid, 3) >= 0.8 - 1e-6).all()
    assert time == 0 or reliability(curve, time, 3) == pytest.approx(0.8, abs=1e-5)


@pytest.mark.parametrize(
    "call",
    [
        lambda: residual(GO, -1),
        lambda: reliability(GO, 1, math.nan),
        lambda: time_to_reliability(GO, 1.0, 4),
        lambda: time_to_reliability(GO, 0.9, 0),
        lambda: Costs(-1, 5, 1, 10),
        lambda: release_cost(GO, 11, Costs(1, 5, 1, 10)),
        lambda: optimal_release(GO, Costs(1, 5, 1, 10), earliest=10),
    ],
)
def test_impossible_arguments_are_refused(call):
    with pytest.raises(ValueError, match="must"):
        call()
