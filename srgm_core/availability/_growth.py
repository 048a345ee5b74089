"""Availability while bugs are found and fixed, without the full chain's millions of states.

The controller never affects the bugs, and feels them only through their number. They move far
more slowly than it does, so at any moment it is close to its steady state for that number.
"""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from srgm_core.availability._bugs import expectation, expected_unfixed
from srgm_core.availability._chain import Floats, as_times, derive_chain, evolve, first_state
from srgm_core.availability._controller import (
    BUG_FAILURES,
    DOWN,
    SOFTWARE_DOWN,
    controller_network,
)
from srgm_core.availability._parameters import Parameters, check_time

# Gauss-Legendre panels that halve towards 0, where fast debugging changes everything.
_PANEL_EDGES = np.concatenate([[0], 2.0 ** np.arange(-11, 1)])
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(5)


@dataclass(frozen=True, eq=False)
class Response:
    """The controller's chain with n unfixed bugs, whose generator is `base + n * per_bug`."""

    base: Floats
    per_bug: Floats
    down: np.ndarray
    software_down: np.ndarray

    def unavailability(self, bugs: Floats) -> tuple[Floats, Floats]:
        """The steady share of time down, in all and for software, for each number of bugs.

        Bugs act only on states that are up. Watching the chain in those alone leaves a system of
        a few unknowns that is still linear in n, so thousands are solved at once.
        """
        up, down = ~self.down, self.down
        stay = np.linalg.inv(-self.base[np.ix_(down, down)])
        back = stay @ self.base[np.ix_(down, up)]
        hours = stay @ np.column_stack([down[down], self.software_down[down]])
        parts = [matrix[up] for matrix in (self.base, self.per_bug)]
        moves, moves_per_bug = (part[:, up] + part[:, down] @ back for part in parts)
        lost, lost_per_bug = (part[:, down] @ hours for part in parts)
        while_up = _stationary(moves + bugs[:, None, None] * moves_per_bug)
        per_hour_up = while_up @ lost + bugs[:, None] * (while_up @ lost_per_bug)
        total, software = (per_hour_up / (1 + per_hour_up[:, :1])).T
        return total, software


def _stationary(rates: Floats) -> Floats:
    """Steady states of a stack of chains, by Grassmann, Taksar and Heyman's subtraction-free
    elimination. Diagonals are ignored and the rest is overwritten."""
    size = rates.shape[1]
    for last in range(size - 1, 0, -1):
        rates[:, :last, last] /= rates[:, last, :last].sum(axis=1, keepdims=True)
        rates[:, :last, :last] += rates[:, :last, last, None] * rates[:, None, last, :last]
    weights = np.ones(rates.shape[:2])
    for state in range(1, size):
        weights[:, state] = (weights[:, :state] * rates[:, :state, state]).sum(axis=1)
    return weights / weights.sum(axis=1, keepdims=True)


def response(parameters: Parameters) -> Response:
    """Shared by all releases of a project, which differ only in their bugs."""
    return _response(replace(parameters, bugs=1, open_bugs=0, detect_time=1.0, debug_time=1.0))


@lru_cache(maxsize=16)
def _response(one_bug: Parameters) -> Response:
    chain = derive_chain(controller_network(one_bug, debugging=False))
    others = set(chain.activities.tolist()) - set(BUG_FAILURES)
    return Response(
        chain.generator(others).toarray(),
        chain.generator(BUG_FAILURES).toarray(),
        chain.tokens(*DOWN) > 0,
        chain.tokens(*SOFTWARE_DOWN) > 0,
    )


def unavailability_by_bugs(parameters: Parameters, most: int) -> tuple[Floats, Floats]:
    """`Response.unavailability` for 0, 1, ..., `most` bugs."""
    return response(parameters).unavailability(np.arange(most + 1.0))


def availability_over_time(parameters: Parameters, hours: ArrayLike) -> Floats:
    """The chance that a controller started fresh at time 0 is up at each time.

    Driving the chain with the expected number of bugs gives the start-up and the lag behind the
    bugs. The spread of their number is added from the steady states.
    """
    times = as_times(hours)
    chain = response(parameters)

    def matrix_at(time: float) -> Floats:
        return (chain.base + expected_unfixed(parameters, np.array([time])) * chain.per_bug).T

    driven = evolve(matrix_at, first_state(len(chain.base)), times) @ chain.down
    at_mean, _ = chain.unavailability(expected_unfixed(parameters, times))
    return np.clip(1 - driven - (_settled_unavailability(parameters, times) - at_mean), 0, 1)


def mean_availability(parameters: Parameters, horizon: float) -> float:
    """The expected share of the next `horizon` hours that a controller in service is up."""
    check_time("horizon", horizon)
    half_widths = np.diff(_PANEL_EDGES)[:, None] / 2
    shares = (_PANEL_EDGES[:-1, None] + half_widths * (_NODES + 1)).ravel()
    weights = (half_widths * _WEIGHTS).ravel()
    return float(1 - weights @ _settled_unavailability(parameters, horizon * shares))


def _settled_unavailability(parameters: Parameters, times: Floats) -> Floats:
    total, _ = unavailability_by_bugs(parameters, parameters.unfixed_bugs)
    return expectation(parameters, times, total)
