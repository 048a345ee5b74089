"""The solved model against a seeded simulation, within the simulation's 99.9% interval."""

from itertools import pairwise

import numpy as np
import pytest
from scipy import stats

from srgm_core.availability import (
    Parameters,
    availability_over_time,
    bug_progress,
    mean_availability,
    outage_lengths,
    steady_state,
)
from tests.support.controller_simulation import SimulatedController, hours_down

YEAR = 8760
WORN = {"hw_failure_time": 100, "hw_repair_time": 60, "os_reboot_success": 0.5, "bugs": 0}


def assert_within_interval(expected, samples, precision):
    """`precision` bounds the interval's relative width, so that agreement means something."""
    half_width = stats.t.ppf(0.9995, len(samples) - 1) * stats.sem(samples)
    assert half_width < precision * expected
    assert np.mean(samples) == pytest.approx(expected, abs=half_width)


@pytest.mark.parametrize(
    ("parameters", "years"),
    [
        (Parameters(bugs=0), 50),
        (Parameters(**WORN, spares=0), 10),
        (Parameters(**WORN, spares=2), 15),
        (Parameters(bugs=5, detect_time=1000 * YEAR, debug_time=1000 * YEAR), 8),
    ],
    ids=["paper", "no spare", "two spares", "five lasting bugs"],
)
def test_steady_state(parameters, years):
    runs = [SimulatedController(parameters, seed).outages(years * YEAR) for seed in range(40)]
    state = steady_state(parameters)
    downtime = [sum(outage.hours for outage in run) / years for run in runs]
    assert_within_interval(state.downtime_hours_per_year, downtime, 0.1)
    assert_within_interval(state.outages_per_year, [len(run) / years for run in runs], 0.02)
    for mode in state.modes:
        lengths = [[o.hours for o in run if o.mode == mode.name] for run in runs]
        assert_within_interval(mode.outages_per_year, [len(x) / years for x in lengths], 0.2)
        assert_within_interval(mode.downtime_hours_per_year, [sum(x) / years for x in lengths], 0.4)
    distribution = outage_lengths(parameters, [1 / 3600, 1 / 60, 1 / 6, 1, 5])
    for hours, share in zip(distribution.hours, distribution.share_shorter, strict=True):
        assert_within_interval(share, [np.mean([o.hours < hours for o in r]) for r in runs], 0.1)


@pytest.mark.parametrize(
    ("parameters", "edges", "runs"),
    [
        (Parameters(), np.array([0, 30, 90, 180, 365, 730]) * 24, 120),
        (Parameters(bugs=600), np.array([0, 30, 90, 180, 365]) * 24, 12),
        (Parameters(bugs=8, open_bugs=12, debug_success=0.5), [0, 1000, 4000, 9000], 300),
        (Parameters(bugs=100), [0, 0.1, 0.3, 1], 6000),
    ],
    ids=["60 bugs", "600 bugs", "open bugs and poor debugging", "the first hour"],
)
def test_transient(parameters, edges, runs):
    simulated = [SimulatedController(parameters, seed).outages(edges[-1]) for seed in range(runs)]
    for start, end in pairwise(edges):
        times = np.linspace(start, end, 2001)
        expected = np.trapezoid(1 - availability_over_time(parameters, times), times)
        assert_within_interval(expected, [hours_down(run, start, end) for run in simulated], 0.25)


def test_mean_availability():
    parameters = Parameters(bugs=10, open_bugs=5)
    runs = [SimulatedController(parameters, seed).outages(YEAR) for seed in range(600)]
    expected = (1 - mean_availability(parameters, YEAR)) * YEAR
    assert_within_interval(expected, [hours_down(run, 0, YEAR) for run in runs], 0.04)


def test_bugs_detected_and_resolved():
    parameters = Parameters(bugs=40, open_bugs=10, debug_success=0.6)
    runs = [SimulatedController(parameters, seed) for seed in range(500)]
    progress = bug_progress(parameters, [500, 2000, 6000])
    for time, found, fixed in zip(
        progress.hours, progress.detected, progress.resolved, strict=True
    ):
        assert_within_interval(found, [sum(t <= time for t in r.detections) for r in runs], 0.03)
        assert_within_interval(fixed, [sum(t <= time for t in r.fixes) for r in runs], 0.1)
