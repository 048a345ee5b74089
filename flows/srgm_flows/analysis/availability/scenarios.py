"""A controller's availability with a release's bugs: the whole analysis, and the nightly table."""

from dataclasses import replace
from datetime import date, timedelta
from functools import lru_cache
from typing import Any

from srgm_core import availability as model
from srgm_flows.analysis.availability.evidence import Measurement, ReleaseEvidence, gather_evidence
from srgm_flows.domain import catalog
from srgm_flows.domain.availability import AvailabilityResult, Input, Provenance, format_value
from srgm_flows.domain.catalog import Tables
from srgm_flows.domain.histories import ProjectHistory
from srgm_flows.runtime.errors import InputError
from srgm_flows.settings.availability import AvailabilitySettings, Scenario
from srgm_flows.settings.durations import parse_hours

_YEAR = parse_hours("1y")
_FURTHEST_DATE = parse_hours("100y")
_MEASURABLE_TIMES = parse_hours("1s"), parse_hours("1000y")
_OPEN_BUGS_ONLY = (
    "The bugs still to be reported cannot be estimated, so only the open ones are counted and "
    "the figures are a best case. Set `bugs` to try a number."
)
_FAILURE_RATE_ASSUMED = (
    "Every counted bug is taken to stop the controller as often as the paper assumes, which "
    "no tracker can show. Set bug_failure_time from your own outages."
)


class TooManyBugs(InputError):
    """A release has more bugs than the model takes."""


def availability_result(
    settings: AvailabilitySettings, evidence: ReleaseEvidence | None = None
) -> AvailabilityResult:
    """Run every analysis. What is set beats what is measured, which beats the paper."""
    scenario, inputs = _resolve(settings, evidence)
    try:
        analysis = model.analyze(scenario.parameters, scenario.cluster, scenario.horizon)
    except ValueError as error:
        raise InputError(f"These inputs cannot be analysed: {error}.") from error
    if evidence is None:
        return AvailabilityResult(analysis, tuple(inputs.values()))
    return AvailabilityResult(
        analysis,
        tuple(inputs.values()),
        _caveats(inputs, evidence),
        evidence.project,
        evidence.release.release,
        evidence.as_of,
        _target_date(scenario, analysis.outlook, evidence),
    )


def release_availability(history: ProjectHistory, tables: Tables) -> Tables:
    settings = history.rules.availability
    if settings is None:
        return {}
    rows = [
        {"project": history.project, "release": evidence.release.release} | _row(settings, evidence)
        for evidence in gather_evidence(history, tables)
    ]
    return {"availability": catalog.from_rows("availability", rows)}


def _resolve(
    settings: AvailabilitySettings, evidence: ReleaseEvidence | None
) -> tuple[Scenario, dict[str, Input]]:
    scenario, given = settings.scenario(), settings.given()
    found = _measurements(evidence, scenario.parameters) if evidence else {}
    found = {name: measurement for name, measurement in found.items() if name not in given}
    measured: dict[str, Any] = {n: m.value for n, m in found.items() if m.value is not None}
    for name in ("bugs", "open_bugs"):
        if measured.get(name, 0) > model.MAX_BUGS:
            raise TooManyBugs(
                f"The release has {measured[name]:,} {name} ({found[name].basis}), and the model "
                f"takes {model.MAX_BUGS:,}. Count only severe bugs, or set `{name}`."
            )
    # The paper's 60 bugs say nothing of this release, unlike its typical times.
    unknown: dict[str, Any] = {"bugs": 0} if "bugs" in found.keys() - measured.keys() else {}
    parameters = replace(scenario.parameters, **measured, **unknown)
    values = vars(parameters) | vars(scenario.cluster) | {"horizon": scenario.horizon}
    sources: dict[str, Provenance] = dict.fromkeys(values, "default")
    sources.update(dict.fromkeys(vars(parameters), "paper"))
    sources.update(dict.fromkeys(unknown, "unknown"))
    sources.update(dict.fromkeys(measured, "measured"))
    sources.update(dict.fromkeys(given, "set"))
    inputs = {
        name: Input(
            name,
            value,
            format_value(name, value),
            sources[name],
            found[name].basis if name in found else "",
        )
        for name, value in values.items()
    }
    return replace(scenario, parameters=parameters), inputs


def _measurements(evidence: ReleaseEvidence, assumed: model.Parameters) -> dict[str, Measurement]:
    return {
        "bugs": evidence.unreported.bugs,
        "open_bugs": evidence.open_bugs,
        "detect_time": _as_time(evidence.unreported.detect_time, 1),
        # A tracker shows the time to the last fix, which takes 1 / debug_success attempts.
        "debug_time": _as_time(evidence.fix_time, assumed.debug_success),
    }


def _as_time(measurement: Measurement, factor: float) -> Measurement:
    if measurement.value is None:
        return measurement
    shortest, longest = _MEASURABLE_TIMES
    if not shortest <= measurement.value * factor <= longest:
        return Measurement(None, "the data gives no plausible time")
    return replace(measurement, value=measurement.value * factor)


def _caveats(inputs: dict[str, Input], evidence: ReleaseEvidence) -> tuple[str, ...]:
    caveats = [_OPEN_BUGS_ONLY] if inputs["bugs"].source == "unknown" else []
    if inputs["bug_failure_time"].source == "paper":
        caveats.append(_FAILURE_RATE_ASSUMED)
    return (*caveats, *evidence.caveats)


def _target_date(
    scenario: Scenario, outlook: model.ClusterOutlook, evidence: ReleaseEvidence
) -> date | None:
    """The day from which the target is met, and never before release day."""
    hours = outlook.hours_to_target
    if hours is None or hours > _FURTHEST_DATE:
        return None
    if hours:
        day = (evidence.as_of + timedelta(hours=hours)).date()
    else:
        day = _day_target_was_met(scenario, evidence)
    return max(day, evidence.release.release_date or day)


def _day_target_was_met(scenario: Scenario, evidence: ReleaseEvidence) -> date:
    """Going back in time, each fix undone adds a bug, until there is one too many."""
    unfixed, fixes = scenario.parameters.unfixed_bugs, evidence.fixed_at
    most = min(unfixed + len(fixes), model.MAX_BUGS)
    tolerated = model.tolerated_bugs(scenario.parameters, scenario.cluster, most)
    if tolerated is None or tolerated < unfixed:
        return evidence.as_of.date()
    if tolerated == unfixed + len(fixes):
        return evidence.release.anchor_date or evidence.as_of.date()
    return fixes[unfixed - tolerated - 1].astype("datetime64[D]").item()


def _row(settings: AvailabilitySettings, evidence: ReleaseEvidence) -> dict[str, Any]:
    try:
        scenario, inputs = _resolve(settings, evidence)
    except TooManyBugs as error:
        return {"status": "too_many_bugs", "caveats": [str(error)]}
    parameters = scenario.parameters
    row = {
        "open_bugs": parameters.open_bugs,
        "bugs_basis": inputs["bugs"].basis or "set",
        "detect_time_days": parameters.detect_time / 24,
        "debug_time_days": parameters.debug_time / 24,
        "measured_inputs": [name for name, i in inputs.items() if i.source == "measured"],
        "set_inputs": [name for name, i in inputs.items() if i.source == "set"],
        "assumed_inputs": [name for name, i in inputs.items() if i.source == "paper"],
        "availability_open_bugs_only": _state(settings, 0, parameters.open_bugs).availability,
        "availability_no_bugs": _state(settings, 0, 0).availability,
        "caveats": list(_caveats(inputs, evidence)),
    } | vars(scenario.cluster)
    if inputs["bugs"].source == "unknown":
        return row | {"status": "not_enough_data"}
    now = _state(settings, parameters.bugs, parameters.open_bugs)
    outlook = model.cluster_outlook(parameters, scenario.cluster)
    return row | {
        "status": "ok",
        "bugs": parameters.bugs,
        "availability": now.availability,
        "outages_per_year": now.outages_per_year,
        "downtime_hours_per_year": now.downtime_hours_per_year,
        "downtime_hours_next_year": (1 - model.mean_availability(parameters, _YEAR)) * _YEAR,
        "cluster_availability": outlook.availability_now,
        "meets_target": outlook.hours_to_target == 0,
        "target_date": _target_date(scenario, outlook, evidence),
        "replicas_needed": model.replicas_needed(parameters, scenario.cluster).replicas,
    }


@lru_cache(maxsize=1024)
def _state(settings: AvailabilitySettings, bugs: int, open_bugs: int) -> model.SteadyState:
    """Cached, as many releases have the same few bugs left."""
    parameters = settings.scenario().parameters
    return model.steady_state(replace(parameters, bugs=bugs, open_bugs=open_bugs))
