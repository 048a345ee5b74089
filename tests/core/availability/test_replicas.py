from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy import stats

from srgm_core.availability import (
    Cluster,
    Parameters,
    cluster_outlook,
    replicas_needed,
    steady_state,
    tolerated_bugs,
)

CLEAN = Parameters(bugs=0)


@pytest.mark.parametrize("common_share", [0, 0.3, 1])
def test_one_replica_is_the_controller_whatever_is_common(common_share):
    outlook = cluster_outlook(Parameters(), Cluster(common_share=common_share))
    assert outlook.availability_now == pytest.approx(steady_state(Parameters()).availability, 1e-12)
    assert outlook.availability_no_bugs == pytest.approx(0.99889342, abs=5e-9)


@pytest.mark.parametrize(("replicas", "required"), [(2, 1), (3, 2), (5, 3), (4, 4)])
@pytest.mark.parametrize("common_share", [0, 0.25])
def test_k_of_n_equals_a_count_of_the_cases(replicas, required, common_share):
    state = steady_state(Parameters())
    spared = 1 - common_share * (1 - state.causes[0].availability)
    up = state.availability / spared
    expected = spared * sum(
        np.prod([up if is_up else 1 - up for is_up in case])
        for case in product([True, False], repeat=replicas)
        if sum(case) >= required
    )
    cluster = Cluster(replicas=replicas, required=required, common_share=common_share)
    assert cluster_outlook(Parameters(), cluster).availability_now == pytest.approx(expected, 1e-12)


def test_five_nines_take_two_independent_controllers_as_the_paper_says():
    assert replicas_needed(CLEAN, Cluster(common_share=0, target=0.99999)).replicas == 2


def test_common_failures_cap_any_number_of_replicas():
    need = replicas_needed(CLEAN, Cluster(common_share=0.1, target=0.99999))
    assert need.replicas is None
    assert need.ceiling == pytest.approx(1 - 0.1 * (1 - 0.999571), abs=1e-7)


def test_the_target_is_met_when_the_expected_availability_crosses_it():
    parameters = Parameters(bugs=12, debug_success=1)
    hours = cluster_outlook(parameters, Cluster(target=0.998)).hours_to_target
    unfixed = stats.gamma.sf(hours, 2, scale=60 * 24)
    by_count = [steady_state(replace(parameters, bugs=n)).availability for n in range(13)]
    assert stats.binom.pmf(range(13), 12, unfixed) @ by_count == pytest.approx(0.998, abs=1e-10)


def test_a_target_may_be_met_already_or_never():
    assert cluster_outlook(Parameters(), Cluster(target=0.9)).hours_to_target == 0
    assert cluster_outlook(Parameters(), Cluster(target=0.999)).hours_to_target is None
    assert tolerated_bugs(Parameters(), Cluster(target=0.999)) is None


def test_tolerated_bugs_is_the_last_number_on_target():
    most = tolerated_bugs(Parameters(), Cluster(target=0.99))
    within, beyond = (steady_state(Parameters(bugs=n)).availability for n in (most, most + 1))
    assert within >= 0.99 > beyond
    assert tolerated_bugs(Parameters(), Cluster(target=0.99), most=3) == 3
