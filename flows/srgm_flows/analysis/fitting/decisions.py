"""What `srgm fit` is asked about a data set, and one model's answers."""

import math

from srgm_core import Curve, FailureData, Fit, decisions, get_model
from srgm_core.decisions import Costs
from srgm_flows.domain.data_set import DecisionInputs, Decisions

_FURTHER_SHARE = 0.1  # of the time observed
_LIVES_OBSERVED = 10
_FIELD_COST_FACTOR = 5


def decision_inputs(
    data: FailureData,
    *,
    mission: float | None = None,
    target: float = 0.9,
    further: float | None = None,
    next_defects: int = 1,
    cost_fix_before: float | None = None,
    cost_fix_after: float | None = None,
    cost_per_time: float | None = None,
    life: float | None = None,
) -> DecisionInputs:
    """What is left out follows the data's scale, so that the unit of time changes no answer."""
    span = data.end or 1.0
    mean_gap = span / max(data.n, 1)
    if life is not None and life <= data.end:
        raise ValueError(f"the life counts from time 0, so it must exceed the data's {data.end:g}")
    before = 1.0 if cost_fix_before is None else cost_fix_before
    costs = Costs(
        before,
        _FIELD_COST_FACTOR * before if cost_fix_after is None else cost_fix_after,
        _rounded(before / mean_gap) if cost_per_time is None else cost_per_time,
        life or _rounded(_LIVES_OBSERVED * span),
    )
    return DecisionInputs(
        mission or _rounded(span / max(len(data.times), 1)),
        target,
        further or _rounded(_FURTHER_SHARE * span),
        next_defects,
        costs,
        None in (cost_fix_before, cost_fix_after, cost_per_time),
    )


def answer(data: FailureData, fit: Fit, inputs: DecisionInputs) -> Decisions | None:
    if fit.curve is None:
        return None
    release = decisions.optimal_release(fit.curve, inputs.costs)
    cost_now = float(decisions.release_cost(fit.curve, data.end, inputs.costs))
    curve, now = fit.curve, data.end
    if get_model(curve.model).needs_times and math.isfinite(curve.total):
        # Jelinski-Moranda counts defects down, so its future starts from those actually left.
        if fit.residual == 0:
            return Decisions(0.0, 0.0, math.inf, 1.0, 0.0, math.inf, 0.0, release, cost_now)
        curve, now = Curve(curve.model, {**curve.parameters, "N0": fit.residual}), 0.0
    reliable = decisions.time_to_reliability(curve, inputs.target, inputs.mission)
    return Decisions(
        residual=float(decisions.residual(curve, now)),
        intensity=float(curve.intensity(now)),
        mttf=float(decisions.mtbf(curve, now)),
        reliability=float(decisions.reliability(curve, now, inputs.mission)),
        expected_defects=float(decisions.expected_defects(curve, now, inputs.further)),
        time_to_next=float(decisions.time_to_next(curve, now, inputs.next_defects)),
        time_to_target=max(reliable - now, 0.0),
        optimal_release=release,
        cost_now=cost_now,
    )


def _rounded(value: float) -> float:
    return float(f"{value:.2g}")
