"""An independent search: the textbook formulas, a grid of starts, and SciPy's Nelder-Mead."""

from itertools import product

import numpy as np
from scipy.optimize import minimize
from scipy.special import gammaln, xlogy

# With a = 1, the parameters in the order of the model's own.
CURVES = {
    "musa_okumoto": lambda t, b: np.log1p(b * t),
    "goel_okumoto": lambda t, b: -np.expm1(-b * t),
    "generalized_goel": lambda t, b, c: -np.expm1(-b * t**c),
    "inflection_s": lambda t, b, phi: -np.expm1(-b * t) / (1 + phi * np.exp(-b * t)),
    "delayed_s": lambda t, b: -np.expm1(-b * t) - b * t * np.exp(-b * t),
    "yamada_exponential": lambda t, r, b: -np.expm1(r * np.expm1(-b * t)),
    "gompertz": lambda t, b, k: k ** (b**t),
    "logistic": lambda t, k, b: 1 / (1 + k * np.exp(-b * t)),
}
# The curves with no total that each can turn into, with one free parameter at most.
UNBOUNDED = {
    "musa_okumoto": lambda t, _: t,
    "goel_okumoto": lambda t, _: t,
    "generalized_goel": lambda t, c: t**c,
    "inflection_s": lambda t, b: np.expm1(b * t),
    "delayed_s": lambda t, _: t**2,
    "yamada_exponential": lambda t, _: t,
    "gompertz": lambda t, b: np.exp(b * t),
    "logistic": lambda t, b: np.exp(b * t),
}


def sse(mean, counts):
    return np.sum((np.cumsum(counts) - mean) ** 2, axis=-1)


def loglik(mean, counts):
    expected = np.diff(mean, prepend=0)
    return np.sum(xlogy(counts, expected) - expected - gammaln(np.add(counts, 1)), axis=-1)


def best_loss(model, counts, method):
    """The least sum of squares, or minus the greatest log-likelihood, that the search finds."""
    if model == "gompertz":
        return _search(lambda t, b, k: np.exp(-k * np.exp(-b * t)), counts, method)
    return _search(CURVES[model], counts, method)


def unbounded_loss(model, counts, method):
    return _search(UNBOUNDED[model], counts, method)


def _search(curve, counts, method, polishes=3):
    t, seen = np.arange(1, len(counts) + 1) / len(counts), np.cumsum(counts)

    def loss(x):
        shape = curve(t, *np.exp(np.maximum(x, -12)).T[..., None]) * np.ones((*x.shape[:-1], 1))
        if method == "lse":
            scale = (shape @ seen / np.sum(shape**2, axis=-1))[..., None]
            value = sse(scale * shape, counts)
        else:
            value = -loglik(seen[-1] / shape[..., -1:] * shape, counts)
        return np.where(np.isfinite(value), value, 1e300)

    axis = np.sinh(np.linspace(-2.4, 3.6, 30))
    grid = np.array(list(product(axis, repeat=curve.__code__.co_argcount - 1)))
    with np.errstate(all="ignore"):
        starts = grid[np.argsort(loss(grid))[: 3 * polishes : 3]]
        options = {"xatol": 1e-5, "fatol": 1e-9, "maxfev": 300}
        return min(minimize(loss, x, method="Nelder-Mead", options=options).fun for x in starts)
