import math

import numpy as np
import pytest

from srgm_core.availability import (
    Cluster,
    Parameters,
    ageing_sweep,
    outage_lengths,
    sensitivity,
    steady_state,
)


@pytest.mark.parametrize(
    ("reload_minutes", "expected"),
    [
        (10, "0.99889342 0.999571 0.999815 0.999507 52.8 9.69 84.7% 38.7% 78.8% 3.605"),
        (30, "0.99863860 0.999317 0.999815 0.999507 52.8 11.93 84.7% 50.2% 74.4% 3.951"),
    ],
)
def test_meets_the_independent_solution_to_its_last_digit(reload_minutes, expected):
    parameters = Parameters(bugs=0, reload_time=reload_minutes / 60)
    state, lengths = steady_state(parameters), outage_lengths(parameters)
    software = state.causes[0]
    assert [
        f"{state.availability:.8f}",
        *(f"{cause.availability:.6f}" for cause in state.causes),
        f"{state.outages_per_year:.1f}",
        f"{state.downtime_hours_per_year:.2f}",
        f"{software.outage_share:.1%}",
        f"{software.downtime_share:.1%}",
        f"{lengths.share_under_10_minutes:.1%}",
        f"{lengths.median_hours * 60:.3f}",
    ] == expected.split()


def test_without_a_spare_each_hardware_outage_lasts_a_repair_and_a_replacement():
    hardware = steady_state(Parameters(spares=0)).modes[-1]
    assert hardware.downtime_hours_per_year / hardware.outages_per_year == pytest.approx(24 + 2)


def test_outage_quantiles_lie_on_the_distribution():
    lengths = outage_lengths(Parameters())
    quantiles = [lengths.median_hours, lengths.p90_hours, lengths.p99_hours]
    assert outage_lengths(Parameters(), quantiles).share_shorter == pytest.approx([0.5, 0.9, 0.99])
    assert np.all(np.diff(lengths.share_shorter) > 0)


def test_sensitivity_finds_the_five_parameters_that_the_paper_names():
    rows = sensitivity(Parameters())
    assert {row.parameter for row in rows[:5]} == {
        "hw_failure_time",
        "hw_replace_time",
        "restart_time",
        "os_reboot_success",
        "aged_failure_time",
    }
    swings = {row.parameter: row.swing_hours_per_year for row in rows}
    assert list(swings.values()) == sorted(swings.values(), reverse=True)
    assert swings["bugs"] == swings["debug_time"] == swings["fresh_reload_share"] == 0


def test_sensitivity_keeps_values_possible():
    rows = {row.parameter: row for row in sensitivity(Parameters())}
    assert (rows["os_reboot_success"].low_value, rows["os_reboot_success"].high_value) == (0.45, 1)
    assert (rows["spares"].low_value, rows["spares"].high_value) == (1, 2)
    halved = Parameters(
        bugs=0, aged_restart_share=0.35, aged_retry_share=0.325, aged_reload_share=0.325
    )
    assert rows["aged_restart_share"].availability_at_low == pytest.approx(
        steady_state(halved).availability, abs=1e-12
    )


def test_over_a_horizon_the_bugs_matter_most():
    ranked = [row.parameter for row in sensitivity(Parameters(), horizon=17520)]
    assert ranked[:2] == ["bug_failure_time", "bugs"]


def test_ageing_sweep_follows_the_renewal_formula():
    never = 1000 * 8760
    sweep = ageing_sweep(Parameters(os_failure_time=never, hw_failure_time=never))
    outage = (0.15 * 0.501 + 0.70 * 301 + 0.15 * 610) / 3600
    up = np.add.outer(sweep.ageing_hours, sweep.aged_failure_hours)
    np.testing.assert_allclose(sweep.availability, up / (up + outage), atol=3e-7, rtol=0)


@pytest.mark.parametrize(
    ("kind", "values", "message"),
    [
        (Parameters, {"reload_time": -1}, "reload_time must be a positive time"),
        (Parameters, {"reload_time": math.nan}, "reload_time must be a positive time"),
        (Parameters, {"reload_time": math.inf}, "between a microsecond and 1,000 years"),
        (Parameters, {"fresh_reload_share": 0.15}, r"must sum to 1.*= 0\.45"),
        (Parameters, {"debug_success": 0}, "debug_success must be a share"),
        (Parameters, {"bugs": 2.5}, "whole number"),
        (Parameters, {"spares": True}, "whole number"),
        (Cluster, {"replicas": 2, "required": 3}, "cannot exceed"),
        (Cluster, {"target": 1}, "target must lie between"),
        (Cluster, {"common_share": 1.5}, "common_share must be a share"),
    ],
)
def test_impossible_inputs_are_refused(kind, values, message):
    with pytest.raises(ValueError, match=message):
        kind(**values)
