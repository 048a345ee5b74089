import math

import numpy as np
import pytest
from scipy import stats

from srgm_core import Curve, FailureData, check_model, fit, get_model, model_names
from tests.support.multistart import CURVES

T = np.array([0, 0.01, 1, 7, 30, 400])
DISTRIBUTIONS = {
    "gamma": ({"b": 0.1, "c": 2.5}, stats.gamma(2.5, scale=10)),
    "pareto": ({"c": 2, "s": 9}, stats.lomax(2, scale=9)),
    "log_normal": ({"mu": 2, "sigma": 0.8}, stats.lognorm(0.8, scale=np.exp(2))),
    "log_logistic": ({"mu": 2, "sigma": 0.8}, stats.fisk(1.25, scale=np.exp(2))),
    "frechet": ({"mu": 2, "sigma": 0.8}, stats.invweibull(1.25, scale=np.exp(2))),
    "truncated_normal": ({"mu": 5, "sigma": 8}, stats.norm(5, 8)),
    "truncated_min_gumbel": ({"mu": 5, "sigma": 8}, stats.gumbel_l(5, 8)),
    "truncated_max_gumbel": ({"mu": 5, "sigma": 8}, stats.gumbel_r(5, 8)),
}


@pytest.mark.parametrize("model", model_names())
def test_every_model_conforms(model):
    assert check_model(model) == []


@pytest.mark.parametrize("model", CURVES)
def test_the_papers_models_are_the_textbook_formulas(model):
    names = get_model(model).parameters
    values = (50, 0.3, 0.6)[: len(names)]
    curve = Curve(model, dict(zip(names, values, strict=True)))
    assert curve.mean(T) == pytest.approx(50 * CURVES[model](T, *values[1:]))
    assert (curve.mean(math.inf), curve.intensity(math.inf)) == (pytest.approx(curve.total), 0)


@pytest.mark.parametrize("model", DISTRIBUTIONS)
def test_the_other_models_are_scipys_distributions_cut_at_zero(model):
    parameters, law = DISTRIBUTIONS[model]
    curve = Curve(model, {"a": 50, **parameters})
    assert curve.mean(T) == pytest.approx(50 * (1 - law.sf(T) / law.sf(0)))
    assert curve.intensity(T[1:]) == pytest.approx(50 * law.pdf(T[1:]) / law.sf(0))
    assert not np.isnan(curve.intensity(0))


def test_onos_falcon_has_28_defects_left_at_1835_hours():
    curve = Curve("gompertz", {"a": 57.80, "b": 0.99917, "k": 0.04774})
    assert curve.inverse(curve.total - 28) == pytest.approx(1835.71, abs=0.01)
    assert curve.intensity(1835.71) == pytest.approx(0.016393, abs=1e-6)
    assert curve.inverse([0, 1, 57.8, 60]).tolist() == [0, 0, math.inf, math.inf]


def test_yamadas_total_is_not_a():
    curve = Curve("yamada_exponential", {"a": 100, "r": 1, "b": 0.1})
    assert curve.total == pytest.approx(100 * (1 - 1 / math.e))


def test_inflection_s_accepts_its_goel_okumoto_edge():
    curve = Curve("inflection_s", {"a": 9, "b": 0.1, "phi": 0})
    assert curve.mean(T) == pytest.approx(9 * CURVES["goel_okumoto"](T, 0.1))


def test_a_parameter_too_small_for_a_float_survives_as_its_logarithm():
    mean = 90 * np.exp(-np.exp(-0.5 * (np.arange(61) - 40)))
    result = fit(FailureData.from_counts(np.diff(mean)), "gompertz")
    assert (result.status, result.parameters["k"]) == ("ok", 0)
    assert result.parameters["log_k"] == pytest.approx(-math.exp(20), rel=1e-4)
    assert Curve("gompertz", result.parameters).mean(41) == pytest.approx(mean[41])


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"a": 1, "b": 0.5}, "has the parameters a, b, k, not a, b"),
        ({"a": 1, "b": 1.5, "k": 0.5}, "b of gompertz must lie between 0 and 1"),
        ({"a": math.nan, "b": 0.5, "k": 0.5}, "a of gompertz"),
        ({"a": 1, "b": 0.5, "log_k": 2}, "log_k of gompertz"),
    ],
)
def test_wrong_parameters_are_named(parameters, message):
    with pytest.raises(ValueError, match=message):
        Curve("gompertz", parameters)
