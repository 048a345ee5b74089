"""Stochastic activity networks, as data."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Case:
    """One outcome of an activity: with this probability, a token goes to each of the places."""

    probability: float
    places: tuple[str, ...]


@dataclass(frozen=True)
class Activity:
    """A timed activity, enabled while each input place holds a token.

    After an exponential delay it takes one token from each input and follows one of its cases.
    If `per` names places, the delay runs once for each of their tokens, so the rate is their
    number over `mean_time`.
    """

    name: str
    inputs: tuple[str, ...]
    mean_time: float
    cases: tuple[Case, ...]
    per: tuple[str, ...] = ()


@dataclass(frozen=True)
class Network:
    """Places, each with its initial tokens, and the activities that move tokens between them."""

    places: Mapping[str, int]
    activities: tuple[Activity, ...]

    def __post_init__(self) -> None:
        for activity in self.activities:
            outputs = (place for case in activity.cases for place in case.places)
            if unknown := {*activity.inputs, *activity.per, *outputs} - self.places.keys():
                raise ValueError(f"{activity.name} uses undeclared places {sorted(unknown)}")
            if not activity.mean_time > 0:
                raise ValueError(f"{activity.name} needs a positive mean time")
            chances = [case.probability for case in activity.cases]
            if abs(sum(chances) - 1) > 1e-5 or min(chances) < 0:
                raise ValueError(f"the cases of {activity.name} need probabilities that sum to 1")
