"""m(t) = a k^(b^t), with b and k between 0 and 1."""

import numpy as np

from srgm_core._arrays import Floats
from srgm_core._model import CompiledModel, Search
from srgm_core._models import _gumbel
from srgm_core._models._limits import GROWTH, LIFTED_GROWTH, STEP


def to_parameters(scale: Floats, span: Floats, x: Floats, y: Floats) -> tuple[Floats, ...]:
    height, rate, log_depth = _gumbel.height_rate_and_log_depth(scale, span, x, y)
    return height, -rate, -np.exp(log_depth)


def intensity(t: Floats, a: float, log_b: float, log_k: float) -> Floats:
    exponent = log_k * np.exp(log_b * t)
    return np.exp(exponent) * exponent * log_b * a


MODEL = CompiledModel(
    "gompertz",
    "Gompertz",
    parameters=("a", "b", "k"),
    kinds=("scale", "fraction", "fraction"),
    in_logs=("b", "k"),
    mean=lambda t, a, log_b, log_k: a * np.exp(log_k * np.exp(log_b * t)),
    total=lambda a, log_b, log_k: a,
    intensity=intensity,
    inverse=lambda m, a, log_b, log_k: np.log(np.log(m / a) / log_k) / log_b,
    search=Search(_gumbel.shape, _gumbel.BOX, _gumbel.STARTS, to_parameters, (STEP, LIFTED_GROWTH)),
    search_on_times=Search(
        _gumbel.shape_from_zero,
        _gumbel.BOX,
        _gumbel.STARTS,
        to_parameters,
        (STEP, GROWTH, "goel_okumoto"),
    ),
)
