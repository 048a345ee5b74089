"""The decomposition for many bugs, against the full chain for a few."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from srgm_core.availability import (
    Parameters,
    analyze,
    availability_over_time,
    bug_progress,
    controller_network,
    derive_chain,
    mean_availability,
    outage_lengths,
    steady_state,
    without_bugs,
)

TIMES = [0, 0.01, 0.1, 1, 5, 24, 100, 500, 1500, 3000, 8000, 17520]


@pytest.mark.parametrize(
    ("parameters", "tolerance"),
    [
        (Parameters(bugs=4), 1e-4),
        (Parameters(bugs=2, open_bugs=2, debug_success=0.5, spares=0), 1e-4),
        (Parameters(bugs=4, detect_time=48, debug_time=24), 3e-3),
        (Parameters(bugs=4, detect_time=2, debug_time=1), 2e-2),
    ],
    ids=["paper", "open bugs", "fixed in days", "fixed in hours"],
)
def test_agrees_with_the_full_chain(parameters, tolerance):
    chain = derive_chain(controller_network(parameters))
    full = chain.transient(TIMES)
    down = 1 - full @ chain.tokens("sw_ok", "sw_prob")
    decomposed = 1 - availability_over_time(parameters, TIMES)
    np.testing.assert_allclose(decomposed, down, rtol=tolerance, atol=1e-12)
    progress = bug_progress(parameters, TIMES)
    for expected, places in [
        (progress.resolved, ["resolved_bugs"]),
        (progress.detected, ["resolved_bugs", "unresolved_bugs"]),
    ]:
        np.testing.assert_allclose(full @ chain.tokens(*places), expected, atol=1e-6)


def test_the_full_chain_ends_with_no_bugs():
    parameters = Parameters(bugs=3)
    chain = derive_chain(controller_network(parameters))
    assert chain.steady_state() @ chain.tokens("sw_ok", "sw_prob") == pytest.approx(
        steady_state(without_bugs(parameters)).availability, abs=1e-10
    )


def test_times_must_not_be_negative():
    with pytest.raises(ValueError, match="none negative"):
        availability_over_time(Parameters(), [-1])


def test_the_whole_analysis_is_consistent():
    result = analyze()
    own, more_bugs, poor_debugging = result.growth
    assert (more_bugs.bugs, poor_debugging.debug_success) == (600, 0.495)
    assert own.availability[0] == pytest.approx(1, abs=1e-12)
    assert more_bugs.availability[200] < poor_debugging.availability[200] < own.availability[200]
    assert own.availability[1] == pytest.approx(result.now.state.availability, abs=1e-4)
    assert own.availability[-1] == pytest.approx(result.no_bugs.state.availability, abs=1e-5)
    assert np.mean(own.availability) == pytest.approx(result.mean_availability, abs=1e-4)


@st.composite
def controllers(draw):
    """Every time up to a thousand times shorter or longer than the paper's."""
    paper = Parameters()
    times = {
        name: value * 10 ** draw(st.floats(-3, 3))
        for name, value in vars(paper).items()
        if name.endswith("_time")
    }
    retry = draw(st.sampled_from([0, 0.3, 1]))
    return replace(
        paper,
        **{name: max(time, 1e-9) for name, time in times.items()},
        bugs=draw(st.integers(0, 300)),
        spares=draw(st.integers(0, 3)),
        os_reboot_success=draw(st.sampled_from([0, 0.5, 1])),
        aged_retry_share=retry,
        aged_restart_share=1 - retry,
        aged_reload_share=0,
    )


@settings(max_examples=25, deadline=None, derandomize=True)
@given(controllers())
def test_the_solvers_agree_on_any_controller(parameters):
    state = steady_state(parameters)
    lasting = replace(parameters, detect_time=8.76e6, debug_time=8.76e6)
    assert 1 - mean_availability(lasting, 1) == pytest.approx(1 - state.availability, rel=1e-5)
    assert outage_lengths(parameters, []).mean_hours == pytest.approx(
        state.downtime_hours_per_year / state.outages_per_year
    )
    final = steady_state(without_bugs(parameters)).availability
    assert availability_over_time(parameters, [1e9])[0] == pytest.approx(final, abs=1e-6)
