"""The result of `srgm fit` as strict JSON: never, unbounded and unknown are all null."""

import json
import math
from collections.abc import Mapping
from dataclasses import asdict, is_dataclass
from typing import Any

import numpy as np

from srgm_core.selection import Selection
from srgm_core.trend import GrowthTest
from srgm_flows.cli.terminal import say
from srgm_flows.domain.data_set import FitResult, ModelResult, Resolution

_OF_A_FIT = ("model", "method", "status", "reduces_to", "note", "parameters", "total")
_MEASURES = ("sse", "mse", "r2", "theil", "loglik", "aic", "bic")


def show_json(result: FitResult) -> None:
    data = result.data
    document = {
        "source": result.source,
        "data": {"kind": data.kind, "failures": data.n, "rows": len(data.times), "end": data.end},
        "trend": {"laplace": _trend(result.laplace), "running_mean": _trend(result.running_mean)},
        "questions": result.inputs,
        "ranked_by": result.criterion.lower(),
        "best": result.best and result.best.fit.model,
        "fits": [_model(model) for model in result.models],
        "selection": result.selection and _selection(result.selection),
        "resolution": result.resolution and _resolution(result.resolution),
        "caveats": result.caveats,
        "warnings": result.warnings,
    }
    say(json.dumps(_plain(document), allow_nan=False))


def _trend(test: GrowthTest) -> dict[str, Any]:
    return {n: getattr(test, n) for n in ("statistic", "p_value", "verdict", "times", "series")}


def _fit(fit: object) -> dict[str, Any]:
    return {name: getattr(fit, name) for name in (*_OF_A_FIT, *_MEASURES)}


def _model(model: ModelResult) -> dict[str, Any]:
    return _fit(model.fit) | {
        "rank": model.rank,
        "psse": model.psse,
        "residual": model.fit.residual,
        "intervals": model.intervals,
        "decisions": model.answers,
    }


def _selection(selection: Selection) -> dict[str, Any]:
    candidates = [
        {"model": c.model, "reason": c.reason, "prediction": selection.predictions[c.model]}
        for c in selection.candidates
    ]
    return {"chosen": selection.chosen, "prediction": selection.prediction, "models": candidates}


def _resolution(resolution: Resolution) -> dict[str, Any]:
    return {"fits": [_fit(fit) for fit in resolution.fits], "backlog": resolution.backlog}


def _plain(value: Any) -> Any:
    if is_dataclass(value) and not isinstance(value, type):
        return _plain(asdict(value))
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
