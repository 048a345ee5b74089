import math

import numpy as np
import pytest
from scipy import optimize

from srgm_core import FailureData, fit_batch
from srgm_core.selection import psse, select_models, validate_models

# Invented: Goel-Okumoto with a = 300 and b = 0.1, rounded.
STEADY = np.diff(np.round(300 * -np.expm1(-0.1 * np.arange(22))))
MODELS = ("goel_okumoto", "inflection_s", "delayed_s")


def scipy_goel_okumoto(counts):
    weeks = np.arange(1, len(counts) + 1)
    return optimize.curve_fit(
        lambda t, a, b: a * -np.expm1(-b * t), weeks, np.cumsum(counts), [300, 0.1]
    )[0]


def test_each_week_from_three_quarters_on_is_fitted():
    (selection,) = select_models([STEADY], ["goel_okumoto", "delayed_s"])
    assert selection.ends.tolist() == list(range(16, 22))  # 3/4 of 21 rounds up to 16.
    expected = [scipy_goel_okumoto(STEADY[:end])[0] for end in selection.ends]
    assert selection.candidates[0].predictions == pytest.approx(expected, rel=1e-5)
    assert (selection.chosen, selection.curve.model) == ("goel_okumoto", "goel_okumoto")
    assert selection.prediction == pytest.approx(expected[-1], rel=1e-5)


def test_a_late_burst_or_no_slowing_leaves_no_model():
    burst = np.append(STEADY, [150, 0])
    for selection in select_models([burst, [5] * 20, [3], []], ["goel_okumoto"]):
        assert (selection.chosen, selection.curve) == (None, None)
        assert math.isnan(selection.prediction)


def test_musa_okumotos_prediction_is_its_scale():
    counts = np.diff(500 * np.log1p(0.05 * np.arange(21)))
    (selection,) = select_models([counts], ["musa_okumoto"])
    assert selection.prediction == pytest.approx(500, rel=1e-4)
    assert selection.curve.total == math.inf


def test_a_reduced_model_stands_in_only_when_the_simpler_one_is_absent():
    concave = np.diff(300 * -np.expm1(-((0.1 * np.arange(22)) ** 0.9)))
    (together,) = select_models([concave], ["inflection_s", "goel_okumoto"])
    (alone,) = select_models([concave], ["inflection_s"])
    assert [c.reason for c in together.candidates] == ["same_as_simpler", None]
    assert (alone.chosen, alone.candidates[0].competes_as) == ("inflection_s", "goel_okumoto")


def test_fits_of_another_kind_are_refused():
    with pytest.raises(ValueError, match="least-squares"):
        select_models([STEADY], MODELS, fits=fit_batch([STEADY], MODELS, "mle"))


def test_validation_predicts_the_end_of_life_from_two_thirds_of_it():
    counts = np.concatenate([STEADY, np.zeros(26), [4]])
    (validation,) = validate_models([counts], models=["delayed_s", "goel_okumoto"])
    a, b = scipy_goel_okumoto(STEADY[:14])
    at_end, actual = a * -np.expm1(-21 * b), STEADY.sum()
    assert (validation.life.defects, validation.life.later_reports) == (actual, 4)
    score = validation.chosen_score
    assert score.model == "goel_okumoto"
    assert (score.pre, score.pre_at_end) == pytest.approx(
        (1 - actual / a, 1 - actual / at_end), abs=1e-5
    )
    assert score.rank_at_end == 1
    by_error = sorted(validation.scores, key=lambda s: abs(s.pre))
    assert [s.rank for s in by_error] == [1, 2]


def test_a_reduced_model_shares_its_rank_and_an_unfitted_one_has_none():
    concave = np.diff(300 * -np.expm1(-((0.1 * np.arange(22)) ** 0.9)))
    shared, unfitted = validate_models([concave, [9, 1]], models=MODELS)
    assert [score.rank_at_end for score in shared.scores] == [1, 1, 2]
    assert [score.rank for score in unfitted.scores][1] is None


def test_psse_scores_only_what_the_fit_has_not_seen():
    a, b = scipy_goel_okumoto(STEADY[:18])
    surprising = np.append(STEADY[:18], [20, 20])
    expected = ((surprising.cumsum()[18:] + a * np.expm1(-b * np.array([19, 20]))) ** 2).sum()
    data = FailureData.from_counts(surprising)
    assert psse(data, "goel_okumoto", "lse") == pytest.approx(expected, rel=1e-4)
    assert math.isnan(psse(FailureData.from_counts([5] * 20), "goel_okumoto"))
