"""Everything that `srgm fit` computes for one data set."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from srgm_core import FailureData, Fit, fit, get_model, intervals, model_names
from srgm_core.resolution import fit_resolution_batch
from srgm_core.selection import Selection, psse, select_models
from srgm_core.trend import laplace_test, running_mean_test
from srgm_flows.analysis.fitting.decisions import answer
from srgm_flows.domain.data_set import (
    Backlog,
    DecisionInputs,
    FitResult,
    Fitting,
    ModelResult,
    Resolution,
)

if TYPE_CHECKING:
    from srgm_flows.reading.failures import FailureFile

_FEW_FAILURES = 10
_CLEAR_AIC_GAP = 2.0
_POOR_R2 = 0.95


def analyse_file(
    file: "FailureFile",
    fitting: Fitting,
    inputs: DecisionInputs,
    resolved: FailureData | None = None,
) -> FitResult:
    data = file.data
    names = fitting.models or [
        name for name in model_names() if data.kind == "times" or not get_model(name).needs_times
    ]
    resolution = _resolution(data, resolved) if resolved else None
    ranked = _ranked([fit(data, name, fitting.method) for name in names])
    result = FitResult(
        file.source,
        file.description,
        file.warnings,
        data,
        fitting,
        inputs,
        laplace_test(data, fitting.significance),
        running_mean_test(data, fitting.significance),
        tuple(_model_result(data, one, rank, fitting, inputs) for rank, one in ranked),
        _selection(data, fitting.models),
        resolution,
    )
    return replace(result, caveats=tuple(_caveats(result)))


def _score(one: Fit) -> float:
    value = one.aic if one.method == "mle" else one.mse
    return math.inf if math.isnan(value) else value


def _ranked(fits: Sequence[Fit]) -> list[tuple[int | None, Fit]]:
    """A model that has turned into a simpler one competes as that model, once."""
    competitors: dict[str, Fit] = {}
    for one in sorted(fits, key=lambda one: one.status != "ok"):
        if one.curve:
            competitors.setdefault(one.curve.model, one)
    ranked = sorted(competitors.values(), key=_score)
    others = [one for one in fits if one not in ranked]
    others.sort(key=lambda one: (one.curve is None, _score(one)))
    return [*enumerate(ranked, start=1), *((None, one) for one in others)]


def _model_result(
    data: FailureData, one: Fit, rank: int | None, fitting: Fitting, inputs: DecisionInputs
) -> ModelResult:
    bounds = None
    if one.curve or one.status == "unbounded":
        dispersion = "estimate" if data.kind == "counts" else 1.0
        # The parameters' intervals are slow, so they are for the best and for models asked for.
        in_full = rank == 1 or bool(fitting.models)
        bounds = intervals(data, one, fitting.level, dispersion, parameters=in_full)
    error = psse(data, one.model, fitting.method, fitting.fit_share)
    return ModelResult(one, rank, error, bounds, answer(data, one, inputs))


def _has_equal_intervals(data: FailureData) -> bool:
    if data.kind != "counts" or not len(data.times):
        return False
    return bool(np.allclose(data.times / data.times[0], np.arange(len(data.times)) + 1, rtol=1e-6))


def _selection(data: FailureData, models: tuple[str, ...]) -> Selection | None:
    if not _has_equal_intervals(data):
        return None
    return select_models([data.counts], models or None, threads=1)[0]


def _resolution(detected: FailureData, resolved: FailureData) -> Resolution:
    fits = fit_resolution_batch([detected.counts], [resolved.counts], threads=1)[0]
    best = min((one for one in fits if one.curve), key=lambda one: one.sse, default=None)
    if best is None or best.curve is None:
        return Resolution(resolved, fits, None)
    curve, now, unit = best.curve, len(resolved.counts), float(detected.times[0])
    backlog = Backlog(
        curve.model,
        detected.n - resolved.n,
        float(curve.backlog(now)),
        curve.lasting_backlog,
        curve.median_correction_time * unit,
        max(curve.clearing_time() - now, 0.0) * unit,
    )
    return Resolution(resolved, fits, backlog)


def check_resolved(detected: FailureData, resolved: FailureData) -> None:
    """Raise a ValueError unless the resolution models can be fitted to these."""
    if not (_has_equal_intervals(detected) and resolved.kind == "counts"):
        raise ValueError("the resolution models need counts on equal intervals")
    if not np.array_equal(detected.times, resolved.times):
        raise ValueError("the resolved and the detected defects must cover the same intervals")
    if len(early := np.flatnonzero(resolved.counts.cumsum() > detected.counts.cumsum())):
        raise ValueError(
            f"by interval {early[0] + 1} more defects are resolved than detected; "
            "are the columns swapped?"
        )


def _is_open_ended(result: FitResult, best: ModelResult) -> bool:
    if best.intervals and best.intervals.total[0] < best.intervals.total[1] == math.inf:
        return True
    limits = [model.fit.aic for model in result.models if model.fit.status == "unbounded"]
    return result.criterion == "AIC" and any(aic < best.fit.aic + _CLEAR_AIC_GAP for aic in limits)


def _dissenter(best: ModelResult, models: Sequence[ModelResult]) -> ModelResult | None:
    for model in models:
        low, high = sorted((best.fit.residual, model.fit.residual))
        if model.rank and model.fit.aic < best.fit.aic + _CLEAR_AIC_GAP and high > 2 * low + 1:
            return model
    return None


def _caveats(result: FitResult) -> Iterator[str]:
    best, n = result.best, result.data.n
    if best is None:
        return
    if n < _FEW_FAILURES:
        yield f"With only {n} failures, every figure here is rough."
    if result.laplace.verdict in ("no_growth", "decay"):
        yield (
            "As a whole the data show no reliability growth. Unless failures rose and have since "
            "clearly fallen, do not rely on these predictions."
        )
    if any(m.fit.status == "unbounded" and _score(m.fit) < _score(best.fit) for m in result.models):
        yield (
            "A curve that never levels off fits better than every ranked model, so the data bound "
            "no total: do not rely on the totals, or on the time to a target."
        )
    elif _is_open_ended(result, best):
        yield "The data fit a curve that never levels off about as well, so they bound no total."
    elif result.criterion == "AIC" and (other := _dissenter(best, result.models)):
        yield (
            f"{other.title} fits about as well as the best model, and expects a very different "
            "number of failures to remain: the data do not settle that number."
        )
    if best.fit.r2 < _POOR_R2:
        yield f"Even the best model follows the data poorly (R² {best.fit.r2:.2f})."
