"""What every forecasting method is given."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from srgm_core import PAPER_MODELS, BatchFit, fit_batch
from srgm_core.forecast import Bands
from srgm_flows.analysis.forecasting.cases import ForecastCase
from srgm_flows.analysis.forecasting.learning import Learned
from srgm_flows.analysis.forecasting.mature_releases import MatureReleases
from srgm_flows.domain.histories import ProjectHistory

# For each case, a column for each of HORIZONS; None where the method has no answer.
Forecasts = list[Bands | None]


@dataclass(frozen=True)
class ForecastInputs:
    """One project's cases. A method may use only what preceded each case's origin."""

    history: ProjectHistory
    learned: Learned
    cases: Sequence[ForecastCase]

    @property
    def counts(self) -> list[NDArray[np.int64]]:
        return [case.counts for case in self.cases]

    @cached_property
    def likelihood_fits(self) -> BatchFit:
        return fit_batch(self.counts, PAPER_MODELS, "mle", threads=1)

    @cached_property
    def mature_releases(self) -> MatureReleases:
        return MatureReleases(self.history)
