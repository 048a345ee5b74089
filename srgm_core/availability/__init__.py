"""From a controller's bugs to its downtime. Times are in hours, and a year has 8,760.

The model is that of Vizarreta et al., "Characterization of Failure Dynamics in SDN Controllers".
"""

from srgm_core.availability._analysis import Analysis, Snapshot, analyze
from srgm_core.availability._bugs import BugProgress, bug_progress
from srgm_core.availability._chain import Chain, derive_chain
from srgm_core.availability._controller import controller_network
from srgm_core.availability._growth import availability_over_time, mean_availability
from srgm_core.availability._network import Activity, Case, Network
from srgm_core.availability._parameters import MAX_BUGS, Cluster, Parameters
from srgm_core.availability._replicas import (
    ClusterOutlook,
    ReplicaNeed,
    cluster_outlook,
    replicas_needed,
    tolerated_bugs,
)
from srgm_core.availability._steady import (
    Contribution,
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
    sensitivity,
)

__all__ = [
    "MAX_BUGS",
    "Activity",
    "AgeingSweep",
    "Analysis",
    "BugProgress",
    "Case",
    "Chain",
    "Cluster",
    "ClusterOutlook",
    "Contribution",
    "GrowthCurve",
    "Network",
    "OutageLengths",
    "Parameters",
    "ReplicaNeed",
    "Sensitivity",
    "Snapshot",
    "SteadyState",
    "ageing_sweep",
    "analyze",
    "availability_over_time",
    "bug_progress",
    "cluster_outlook",
    "controller_network",
    "derive_chain",
    "mean_availability",
    "outage_lengths",
    "replicas_needed",
    "sensitivity",
    "steady_state",
    "tolerated_bugs",
    "without_bugs",
]
