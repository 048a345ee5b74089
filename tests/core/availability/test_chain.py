import numpy as np
import pytest
from scipy import stats

from srgm_core.availability import Activity, Case, Network, derive_chain


def move(name, source, target, mean_time):
    return Activity(name, (source,), mean_time, (Case(1, (target,)),), per=(source,))


def machines(count):
    """Each fails after 10 hours and is mended in 2, on its own."""
    activities = move("fail", "up", "down", 10), move("mend", "down", "up", 2)
    return Network({"up": count, "down": 0}, activities)


def test_independent_machines_are_binomial_at_every_time():
    chain = derive_chain(machines(6))
    down = chain.tokens("down")
    np.testing.assert_allclose(chain.steady_state(), stats.binom.pmf(down, 6, 1 / 6))
    times = np.array([3, 0, 0.5, 3, 1e6])
    chance = -np.expm1(-0.6 * times)[:, None] / 6
    np.testing.assert_allclose(chain.transient(times), stats.binom.pmf(down, 6, chance), atol=1e-7)


def test_a_chain_that_stops_ends_in_its_last_state():
    chain = derive_chain(Network({"up": 2, "down": 0}, (move("fail", "up", "down", 1),)))
    assert chain.steady_state() @ chain.tokens("down") == pytest.approx(2)


def test_two_possible_ends_have_no_single_steady_state():
    fork = move("left", "a", "b", 1), move("right", "a", "c", 1)
    with pytest.raises(ValueError, match="no single steady state"):
        derive_chain(Network({"a": 1, "b": 0, "c": 0}, fork)).steady_state()


def test_a_network_too_large_is_refused():
    with pytest.raises(ValueError, match="over 10 markings"):
        derive_chain(machines(50), max_states=10)


@pytest.mark.parametrize(
    ("activity", "message"),
    [
        (move("x", "a", "typo", 1), "undeclared places"),
        (move("x", "a", "a", 0), "positive mean time"),
        (Activity("x", ("a",), 1, (Case(0.5, ("a",)),)), "sum to 1"),
    ],
)
def test_a_faulty_network_is_refused(activity, message):
    with pytest.raises(ValueError, match=message):
        Network({"a": 1}, (activity,))
