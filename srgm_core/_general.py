"""What a model may leave out: its intensity, its inverse, and a search of its own."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from srgm_core._arrays import Floats
from srgm_core._model import Kind, Model, Search

_REACH = 40.0  # of a coordinate, which is a logarithm
_PER_SPAN = {"rate": -1, "time": 1}


def intensity(model: Model, t: Floats, values: Sequence[Any]) -> Floats:
    if model.intensity:
        return model.intensity(t, *values)
    t = np.maximum(t, 1e-150)
    h = 1e-3 * t
    near, far = (model.mean(t + d, *values) - model.mean(t - d, *values) for d in (h, 2 * h))
    return np.maximum((8 * near - far) / (12 * h), 0.0)


def inverse(model: Model, m: Floats, values: Sequence[Any]) -> Floats:
    """Only meaningful for m between m(0) and the total."""
    if model.inverse:
        return model.inverse(m, *values)
    low, high = np.full(m.shape, -300.0), np.full(m.shape, 300.0)
    for _ in range(58):
        middle = (low + high) / 2
        is_short = model.mean(np.exp(middle), *values) < m
        low, high = np.where(is_short, middle, low), np.where(is_short, high, middle)
    return np.where(high < 300, np.exp(high), np.inf)


def try_formulas(model: Model) -> None:
    """Call each formula once, so that a slip shows when the model is loaded and not mid-batch."""
    values = (1.0, *(_value(kind, 0.0, 1.0) for kind in model.kinds[1:]))
    t = np.array([0.5, 1.0])
    with np.errstate(all="ignore"):
        mean = model.mean(t, *values)
        if np.shape(mean) != t.shape:
            raise ValueError("its mean must return a value for each time")
        intensity(model, t, values)
        inverse(model, mean, values)
        if model.total:
            model.total(*(np.full(2, value) for value in values))


@cache
def general_search(model: Model, from_zero: bool) -> Search:
    """A search over the logarithms of the parameters that calls the model's NumPy formulas."""
    kinds = model.kinds[1:]

    def to_parameters(scale: Any, span: Any, *x: Any) -> tuple[Floats, ...]:
        return scale, *(_value(kind, x[i], span) for i, kind in enumerate(kinds))

    def shape(t: Floats, x: Floats, wants_all: bool) -> tuple[Floats, ...]:
        values = to_parameters(1.0, 1.0, *x)
        mean = model.mean(t, *values)
        risen = mean - np.nan_to_num(model.mean(np.zeros(1), *values)) if from_zero else mean
        if not wants_all:
            return (risen,)
        rest = (model.total(*values) if model.total else np.inf) - mean
        return risen, rest, intensity(model, t, values) if from_zero else mean

    others = np.meshgrid(*[np.linspace(-3, 3, {2: 9, 3: 5}.get(len(kinds), 3))] * (len(kinds) - 1))
    starts = (np.linspace(-7, 7, 29), *(other.reshape(-1, 1) for other in others))
    box = ((-_REACH, _REACH),) * len(kinds)
    return Search(shape, box, starts, to_parameters, model.limits, is_compiled=False)


@cache
def edge_searches(search: Search) -> tuple[Search, ...]:
    """The search held on each side of its box. They stand in for limits that nobody derived."""
    return tuple(
        replace(
            search,
            box=(*search.box[:i], (edge - 1e-2, edge + 1e-2), *search.box[i + 1 :]),
            limits=(),
        )
        for i, side in enumerate(search.box)
        for edge in side
    )


def _value(kind: Kind, x: Any, span: Any) -> Any:
    if kind == "fraction":
        return 1 / (1 + np.exp(-x))
    return np.sinh(x) if kind == "real" else np.exp(x) * span ** _PER_SPAN.get(kind, 0)
