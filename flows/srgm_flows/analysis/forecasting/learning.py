"""What a run learns from all projects at once, and the pooled forecast that draws on it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from srgm_core.forecast import (
    PooledForecast,
    SharedShift,
    pooled_forecast,
    shared_shifts,
    updated_coefficients,
)
from srgm_flows.analysis.forecasting.starting import Start, read_starting_file
from srgm_flows.analysis.forecasting.timelines import past_of, timeline_of
from srgm_flows.domain.histories import ProjectHistory, ReleaseHistory


@dataclass(frozen=True)
class Learned:
    starts: Mapping[str, Start]  # by project
    shifts: Mapping[Start, SharedShift]


def learn(histories: Sequence[ProjectHistory]) -> Learned:
    ordered = sorted(histories, key=lambda history: history.project)
    paths = {history.rules.forecast.coefficients for history in ordered}
    starting_files = {path: read_starting_file(path) for path in paths}
    starts = {
        h.project: starting_files[h.rules.forecast.coefficients].start_for(h) for h in ordered
    }
    sharing = [history for history in ordered if history.rules.forecast.learn_from == "warehouse"]
    in_use = list(dict.fromkeys(starts[history.project] for history in sharing))
    shifts = shared_shifts(map(past_of, sharing), [np.array(s.coefficients) for s in in_use])
    return Learned(starts, dict(zip(in_use, shifts, strict=True)))


def forecast_pooled(
    history: ProjectHistory,
    learned: Learned,
    among: Sequence[ReleaseHistory],
    indices: ArrayLike,
    origins: ArrayLike,
) -> PooledForecast:
    """Forecast the releases at `indices` of `among`, seeing no release outside it."""
    start, learn_from = learned.starts[history.project], history.rules.forecast.learn_from
    coefficients = np.array(start.coefficients)
    if learn_from != "nothing":
        shared = learned.shifts[start] if learn_from == "warehouse" else None
        coefficients = updated_coefficients(past_of(history)[0], origins, coefficients, shared)
    return pooled_forecast(timeline_of(among), indices, origins, coefficients)
