"""m(t) = a (G(t) - G(0)) / (1 - G(0)), with G(t) = exp(-e^(-(t - mu) / sigma))."""

import numpy as np

from srgm_core._arrays import Floats
from srgm_core._model import CompiledModel, Search
from srgm_core._models import _gumbel
from srgm_core._models._limits import GROWTH, STEP


def to_parameters(scale: Floats, span: Floats, x: Floats, y: Floats) -> tuple[Floats, ...]:
    height, rate, log_depth = _gumbel.height_rate_and_log_depth(scale, span, x, y)
    return -height * np.expm1(-np.exp(log_depth)), log_depth / rate, 1 / rate


def mean(t: Floats, a: float, mu: float, sigma: float) -> Floats:
    depth = np.exp(np.minimum(mu / sigma, 600))
    risen = np.expm1(depth * np.expm1(-t / sigma)) / np.expm1(-depth)
    return a * np.exp(-np.exp((mu - t) / sigma)) * risen


def intensity(t: Floats, a: float, mu: float, sigma: float) -> Floats:
    z = (mu - t) / sigma
    return -a / sigma * np.exp(z - np.exp(z)) / np.expm1(-np.exp(mu / sigma))


def inverse(m: Floats, a: float, mu: float, sigma: float) -> Floats:
    depth = np.exp(mu / sigma)
    left = (1 - m / a) * -np.expm1(-depth)
    log_height = np.where(left < 0.5, np.log1p(-left), np.log(m / a + (1 - m / a) * np.exp(-depth)))
    return mu - sigma * np.log(-log_height)


MODEL = CompiledModel(
    "truncated_max_gumbel",
    "Truncated maximum-Gumbel",
    parameters=("a", "mu", "sigma"),
    kinds=("scale", "real", "time"),
    mean=mean,
    total=lambda a, mu, sigma: a,
    intensity=intensity,
    inverse=inverse,
    search=Search(
        _gumbel.shape_from_zero,
        _gumbel.BOX,
        _gumbel.STARTS,
        to_parameters,
        (STEP, GROWTH, "goel_okumoto"),
    ),
)
