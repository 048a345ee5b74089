"""What `srgm learn` derives: one set from every project, and one without each fold of them."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from srgm_core.forecast import COEFFICIENT_NAMES, derive_coefficients, derive_correction
from srgm_flows.analysis.forecasting.marks import first_marks
from srgm_flows.analysis.forecasting.starting import HeldOut, StartingFile
from srgm_flows.analysis.forecasting.timelines import dated, day_of, record_of
from srgm_flows.domain.histories import ProjectHistory, share_by_date
from srgm_flows.runtime.errors import InputError
from srgm_flows.runtime.logs import get_logger

logger = get_logger(__name__)

# With fewer, a correction would learn those projects' quirks, and the shipped one does better.
FEWEST_GROUPS_FOR_CORRECTION = 16
_MOST_FOLDS = 8  # Each costs a fit, and a share of every later run.
_DECIMALS, _WEIGHT_DECIMALS = 4, 3


def derive_starting_file(histories: Sequence[ProjectHistory]) -> StartingFile:
    usable = [h for h in histories if any(len(release.reported_at) for release in dated(h))]
    # Reports assigned by date are forecast by that rule, so they teach only for want of others.
    groups = _grouped([history for history in usable if share_by_date(history.releases) < 0.5])
    if len(groups) < 2:
        groups = _grouped([_as_if_named(history) for history in usable])
    names = sorted(groups)
    if len(names) < 2:
        raise InputError(
            "Starting coefficients need at least two unrelated projects with dated releases, so "
            "that each can start from the other's. A single project needs none of its own: every "
            "run adapts the forecast to its past."
        )
    pasts = {name: [(record_of(h), day_of(h.as_of)) for h in groups[name]] for name in names}
    has_correction = len(names) >= FEWEST_GROUPS_FOR_CORRECTION

    def derived(without: Sequence[str]) -> dict[str, Any]:
        kept = {name: past for name, past in pasts.items() if name not in without}
        logger.info(f"Learning without {', '.join(without)}" if without else "Learning from all")
        try:
            vector = derive_coefficients(
                [[(record.timeline(), until) for record, until in past] for past in kept.values()]
            ).round(_DECIMALS)
            correction = derive_correction([*kept.values()], vector) if has_correction else None
        except ValueError as error:
            raise InputError(
                f"Cannot learn from {', '.join(kept)}: {error}. Add projects with a longer history."
            ) from error
        weights = correction.to_dict() if correction else {}
        return {
            "coefficients": dict(zip(COEFFICIENT_NAMES, vector.tolist(), strict=True)),
            "correction": {k: np.round(v, _WEIGHT_DECIMALS).tolist() for k, v in weights.items()}
            or None,
        }

    folds = [tuple(names[i::_MOST_FOLDS]) for i in range(min(len(names), _MOST_FOLDS))]
    return StartingFile(
        **derived(without=()),
        format=2 if has_correction else 1,
        groups={name: tuple(history.project for history in groups[name]) for name in names},
        held_out=tuple(
            HeldOut(
                **derived(fold),
                without=fold,
                marks=first_marks([history for name in fold for history in groups[name]]),
            )
            for fold in folds
        ),
    )


def _grouped(histories: Sequence[ProjectHistory]) -> dict[str, list[ProjectHistory]]:
    groups = defaultdict(list)
    for history in histories:
        groups[history.rules.forecast.group or history.project].append(history)
    return groups


def _as_if_named(history: ProjectHistory) -> ProjectHistory:
    return replace(history, releases=tuple(replace(r, is_by_date=None) for r in history.releases))
