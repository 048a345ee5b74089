"""Print the result of `srgm availability`."""

import json
import math
from collections.abc import Sequence
from dataclasses import asdict

from srgm_core.availability import Analysis, Sensitivity, Snapshot
from srgm_flows.cli.terminal import say, show_table
from srgm_flows.domain.availability import AvailabilityResult, format_value
from srgm_flows.settings.durations import format_hours

_LABELS = {"os": "operating system"}
_SOURCES = {"paper": "paper's assumption"}
_PARAMETERS_RANKED = 8
_SHARES_OF_HORIZON = (0, 1 / 24, 1 / 8, 1 / 4, 1 / 2, 3 / 4, 1)


def show_json(result: AvailabilityResult) -> None:
    steady, now = result.analysis.no_bugs.state, result.analysis.now.state
    document = {
        "availability": steady.availability,
        "outages_per_year": steady.outages_per_year,
        "downtime_hours_per_year": steady.downtime_hours_per_year,
        "availability_now": now.availability,
        "outages_per_year_now": now.outages_per_year,
        "downtime_hours_per_year_now": now.downtime_hours_per_year,
        "unfixed_bugs_now": now.unfixed_bugs,
        "project": result.project,
        "release": result.release,
        "as_of": result.as_of and result.as_of.isoformat(),
        "target_date": result.target_date and result.target_date.isoformat(),
        "caveats": result.caveats,
        "inputs": {item.name: asdict(item) for item in result.inputs},
    } | asdict(result.analysis)
    say(json.dumps(document, allow_nan=False))


def show_text(result: AvailabilityResult) -> None:
    analysis = result.analysis
    if result.release is not None:
        say(f"{result.project} {result.release}, as of {result.as_of:%Y-%m-%d}\n")
    _show_summary(analysis)
    for caveat in result.caveats:
        say(f"\nNote: {caveat}")
    _show_cluster(result)
    _show_modes(analysis)
    _show_growth(analysis)
    _show_sensitivity("with no bugs left", analysis.sensitivity)
    if analysis.parameters.unfixed_bugs:
        period = f"on average over the next {format_hours(analysis.horizon_hours)}"
        _show_sensitivity(period, analysis.horizon_sensitivity)
    _show_ageing(analysis)
    say("\nInputs (change one with --set NAME=VALUE)")
    show_table(
        ["name", "value", "source", "basis"],
        [(i.name, i.text, _SOURCES.get(i.source, i.source), i.basis) for i in result.inputs],
        right=["value"],
    )


def _figures(title: str, headers: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    """A table whose first column names the row, and whose others hold numbers."""
    say(title)
    show_table(headers, rows, right=headers[1:])


def _share(availability: float) -> str:
    """With digits enough to tell many nines apart."""
    nines = -math.log10(max(1 - availability, 1e-10))
    return f"{availability:.{max(8, int(nines) + 2)}f}"


def _show_summary(analysis: Analysis) -> None:
    def column(snapshot: Snapshot) -> dict[str, str]:
        state, lengths = snapshot.state, snapshot.outage_lengths
        return {
            "availability": _share(state.availability),
            **{f"  {_LABELS.get(c.name, c.name)}": f"{c.availability:.6f}" for c in state.causes},
            "outages a year": f"{state.outages_per_year:,.1f}",
            "hours down a year": f"{state.downtime_hours_per_year:,.2f}",
            "software's share of outages": f"{state.causes[0].outage_share:.1%}",
            "software's share of downtime": f"{state.causes[0].downtime_share:.1%}",
            "outages under 10min": f"{lengths.share_under_10_minutes:.1%}",
            "median outage": format_hours(lengths.median_hours),
            "99% of outages end within": format_hours(lengths.p99_hours),
        }

    steady, now = column(analysis.no_bugs), column(analysis.now)
    headers = [
        "",
        "steady state (no bugs left)",
        f"now (unfixed bugs: {analysis.now.state.unfixed_bugs:,})",
    ]
    _figures("One controller", headers, [(name, steady[name], now[name]) for name in steady])


def _show_cluster(result: AvailabilityResult) -> None:
    analysis, cluster = result.analysis, result.analysis.cluster
    _figures(
        f"\nReplicas, of which {cluster.required} must be up; {cluster.common_share * 100:g}% of "
        "software failures strike all at once",
        ["replicas", "no bugs left", "now", f"meets {cluster.target:.12g}"],
        [
            (
                size.replicas,
                _share(size.availability_no_bugs),
                _share(size.availability_now),
                _when(size.hours_to_target),
            )
            for size in analysis.cluster_sizes
        ],
    )
    say()
    for label, snapshot in (("now", analysis.now), ("with no bugs left", analysis.no_bugs)):
        need = snapshot.replicas_needed
        answer = need.replicas or f"no number is enough (the limit is {_share(need.ceiling)})"
        say(f"Replicas needed {label}: {answer}")
    when = _when(analysis.outlook.hours_to_target)
    if result.target_date:
        when += f", from {result.target_date}"
    say(f"Target met with {cluster.required} of {cluster.replicas} up: {when}")


def _when(hours: float | None) -> str:
    if hours is None:
        return "never"
    return f"in {format_hours(hours)}" if hours else "already"


def _show_modes(analysis: Analysis) -> None:
    _figures(
        "\nFailure modes, a year",
        ["mode", "outages, no bugs", "hours, no bugs", "outages, now", "hours, now"],
        [
            (
                _LABELS.get(pair[0].name, pair[0].name.replace("_", " ")),
                *(
                    f"{x:,.2f}"
                    for m in pair
                    for x in (m.outages_per_year, m.downtime_hours_per_year)
                ),
            )
            for pair in zip(analysis.no_bugs.state.modes, analysis.now.state.modes, strict=True)
        ],
    )


def _show_growth(analysis: Analysis) -> None:
    if not analysis.parameters.unfixed_bugs:
        return
    progress, (own, *others) = analysis.bug_progress, analysis.growth
    compared = [
        f"if bugs={c.bugs}" if c.bugs != own.bugs else f"if debug_success={c.debug_success:g}"
        for c in others
    ]
    # At time 0 a fresh controller is up for certain, which says nothing.
    steps = [max(round(share * (len(progress.hours) - 1)), 1) for share in _SHARES_OF_HORIZON]
    _figures(
        "\nOne controller over time",
        ["after", "detected", "resolved", "availability", *compared],
        [
            (
                format_hours(progress.hours[step]),
                f"{progress.detected[step]:,.1f}",
                f"{progress.resolved[step]:,.1f}",
                *(f"{curve.availability[step]:.6f}" for curve in analysis.growth),
            )
            for step in steps
        ],
    )


def _show_sensitivity(measure: str, rows: Sequence[Sensitivity]) -> None:
    _figures(
        f"\nWhat matters most {measure}: each parameter ±50%",
        ["parameter", "low", "high", "at low", "at high", "hours a year"],
        [
            (
                row.parameter,
                format_value(row.parameter, row.low_value),
                format_value(row.parameter, row.high_value),
                f"{row.availability_at_low:.6f}",
                f"{row.availability_at_high:.6f}",
                f"{row.swing_hours_per_year:,.2f}",
            )
            for row in rows[:_PARAMETERS_RANKED]
        ],
    )


def _show_ageing(analysis: Analysis) -> None:
    sweep = analysis.ageing
    _figures(
        "\nAvailability with no bugs left, by ageing_time (down) and aged_failure_time (across)",
        ["", *map(format_hours, sweep.aged_failure_hours)],
        [
            (format_hours(hours), *(f"{value:.5f}" for value in row))
            for hours, row in zip(sweep.ageing_hours, sweep.availability, strict=True)
        ],
    )
