"""Every analysis of one controller, as one result."""

from dataclasses import dataclass, replace

import numpy as np

from srgm_core.availability._bugs import BugProgress, bug_progress
from srgm_core.availability._growth import mean_availability
from srgm_core.availability._parameters import MAX_REPLICAS, YEAR, Cluster, Parameters, check_time
from srgm_core.availability._replicas import (
    ClusterOutlook,
    ReplicaNeed,
    cluster_outlook,
    replicas_needed,
    tolerated_bugs,
)
from srgm_core.availability._steady import (
    OutageLengths,
    SteadyState,
    outage_lengths,
    steady_state,
    without_bugs,
)
from srgm_core.availability._sweeps import (
    AgeingSweep,
    GrowthCurve,
    Sensitivity,
    ageing_sweep,
    growth_curves,
    sensitivity,
)

_CURVE_STEPS = 730  # a point a day over two years
_CLUSTER_SIZES_COMPARED = 5


@dataclass(frozen=True)
class Snapshot:
    """The controller with a fixed number of bugs."""

    state: SteadyState
    outage_lengths: OutageLengths
    replicas_needed: ReplicaNeed


@dataclass(frozen=True)
class Analysis:
    parameters: Parameters
    cluster: Cluster
    horizon_hours: float
    no_bugs: Snapshot  # the steady state: every bug is fixed in the end
    now: Snapshot  # with the bugs present at time 0
    mean_availability: float  # over the horizon
    sensitivity: tuple[Sensitivity, ...]  # of the steady state
    horizon_sensitivity: tuple[Sensitivity, ...]  # of `mean_availability`
    ageing: AgeingSweep
    bug_progress: BugProgress
    growth: tuple[GrowthCurve, ...]  # the first is for `parameters`, the rest for comparison
    outlook: ClusterOutlook  # of `cluster`
    cluster_sizes: tuple[ClusterOutlook, ...]  # of `cluster` and of other numbers of replicas
    tolerated_bugs: int | None  # the most with which `cluster` meets its target


def analyze(
    parameters: Parameters | None = None, cluster: Cluster | None = None, horizon: float = 2 * YEAR
) -> Analysis:
    """Run every analysis, those over time for `horizon` hours. The defaults are the paper's."""
    parameters, cluster = parameters or Parameters(), cluster or Cluster()
    check_time("horizon", horizon)
    times = np.linspace(0, horizon, _CURVE_STEPS + 1)
    smallest = range(cluster.required, MAX_REPLICAS + 1)[:_CLUSTER_SIZES_COMPARED]
    outlooks = {
        size: cluster_outlook(parameters, replace(cluster, replicas=size))
        for size in sorted({*smallest, cluster.replicas})
    }
    return Analysis(
        parameters=parameters,
        cluster=cluster,
        horizon_hours=horizon,
        no_bugs=_snapshot(without_bugs(parameters), cluster),
        now=_snapshot(parameters, cluster),
        mean_availability=mean_availability(parameters, horizon),
        sensitivity=sensitivity(parameters),
        horizon_sensitivity=sensitivity(parameters, horizon),
        ageing=ageing_sweep(parameters),
        bug_progress=bug_progress(parameters, times),
        growth=growth_curves(parameters, times),
        outlook=outlooks[cluster.replicas],
        cluster_sizes=tuple(outlooks.values()),
        tolerated_bugs=tolerated_bugs(parameters, cluster),
    )


def _snapshot(parameters: Parameters, cluster: Cluster) -> Snapshot:
    return Snapshot(
        steady_state(parameters), outage_lengths(parameters), replicas_needed(parameters, cluster)
    )
