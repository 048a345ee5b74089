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
    x, t, span = (0.3, -0.2, 0.1, -0.4), np.array([0.25, 0.5, 1.0]), 7.0
    values = _values(model, x, 1.0)
    with np.errstate(all="ignore"):
        mean, stretched = model.mean(t, *values), model.mean(t * span, *_values(model, x, span))
        if np.shape(mean) != t.shape:
            raise ValueError(f"the mean of {model.name} must return a value for each time")
        if not np.allclose(mean / mean[-1], stretched / stretched[-1], equal_nan=True):
            raise ValueError(
                f"the kinds of {model.name} do not say how its parameters change with the unit of"
                " time; give each a kind of its own, as by writing (b * t) ** c for b * t ** c"
            )
        intensity(model, t, values)
        inverse(model, mean, values)
        if model.total:
            model.total(*values)


@cache
def general_search(model: Model, from_zero: bool) -> Search:
    """A search over the logarithms of the parameters that calls the model's NumPy formulas."""
    try_formulas(model)
    kinds = model.kinds[1:]

    def to_parameters(scale: Any, span: Any, *x: Any) -> tuple[Floats, ...]:
        # The scale too can depend on the unit of time, as in a t^c.
        values = _values(model, x, span)
        ratio = _at_each(model, 1.0, _values(model, x, 1.0)) / _at_each(model, span, values)
        return scale * ratio, *values[1:]

    def shape(t: Floats, x: Floats, wants_all: bool) -> tuple[Floats, ...]:
        values = _values(model, x, 1.0)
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


def _at_each(model: Model, t: Any, values: Sequence[Any]) -> Floats:
    """The mean for arrays of parameters, which a formula need not be ready for."""
    t, *values = np.broadcast_arrays(t, *values)
    try:
        return model.mean(t, *values)
    except (TypeError, ValueError):
        return np.vectorize(lambda t, *each: model.mean(np.array([t]), *each)[0])(t, *values)


def _values(model: Model, x: Any, span: Any) -> tuple[Any, ...]:
    """The parameters at the coordinates `x`, with a scale of 1, for data that end at `span`."""
    return 1.0, *(_value(kind, x[i], span) for i, kind in enumerate(model.kinds[1:]))


def _value(kind: Kind, x: Any, span: Any) -> Any:
    if kind == "fraction":
        return 1 / (1 + np.exp(-x))
    return np.sinh(x) if kind == "real" else np.exp(x) * span ** _PER_SPAN.get(kind, 0)
