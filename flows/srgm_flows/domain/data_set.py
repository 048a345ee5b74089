"""The analysis of one failure data set, as `srgm fit` prints it and its report draws it."""

import math
from dataclasses import dataclass

from srgm_core import FailureData, Fit, Intervals, get_model
from srgm_core.decisions import Costs, OptimalRelease
from srgm_core.resolution import ResolutionFit
from srgm_core.selection import Selection
from srgm_core.trend import GrowthTest


@dataclass(frozen=True)
class DecisionInputs:
    """Times are in the data's unit."""

    mission: float
    target: float
    further: float
    next_defects: int
    costs: Costs
    has_example_costs: bool  # not all three were given


@dataclass(frozen=True)
class Decisions:
    """At the end of the data, and waits count from there. Infinity is never, or no bound."""

    residual: float
    intensity: float
    mttf: float
    reliability: float  # over the mission
    expected_defects: float  # in the further time
    time_to_next: float
    time_to_target: float  # 0 if reliability stays above the target from now on
    optimal_release: OptimalRelease  # its time counts from 0, and may be past
    cost_now: float  # of releasing at the end of the data


@dataclass(frozen=True)
class Fitting:
    method: str = "mle"
    models: tuple[str, ...] = ()  # none means every one that applies
    level: float = 0.95
    fit_share: float = 0.9  # of the data, for the PSSE
    significance: float = 0.05


@dataclass(frozen=True)
class ModelResult:
    fit: Fit
    rank: int | None  # None with no finite optimum, or when it only repeats a simpler model
    psse: float
    intervals: Intervals | None
    answers: Decisions | None  # None with no finite optimum

    @property
    def title(self) -> str:
        return get_model(self.fit.model).title


@dataclass(frozen=True)
class Backlog:
    """What the best resolution model says at the end of the resolved counts."""

    model: str
    open_defects: int
    expected: float
    lasting: float  # never resolved
    median_fix_time: float
    time_to_clear: float  # but for the lasting part; 0 if it has


@dataclass(frozen=True)
class Resolution:
    """The fits count time in intervals of the data; the backlog is in the data's unit."""

    resolved: FailureData
    fits: tuple[ResolutionFit, ...]
    backlog: Backlog | None


@dataclass(frozen=True)
class FitResult:
    source: str
    description: str
    warnings: tuple[str, ...]  # from reading the file
    data: FailureData
    fitting: Fitting
    inputs: DecisionInputs
    laplace: GrowthTest
    running_mean: GrowthTest
    models: tuple[ModelResult, ...]  # best first, then those with no rank
    selection: Selection | None  # Ullah's, for counts on equal intervals; its clock is intervals
    resolution: Resolution | None
    caveats: tuple[str, ...] = ()

    @property
    def criterion(self) -> str:
        return "AIC" if self.fitting.method == "mle" else "MSE"

    @property
    def best(self) -> ModelResult | None:
        return next((model for model in self.models if model.rank), None)

    @property
    def best_with_total(self) -> ModelResult | None:
        return next((m for m in self.models if m.rank and math.isfinite(m.fit.total)), None)
