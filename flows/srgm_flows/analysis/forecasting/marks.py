"""Digests by which a project's data is recognised, whatever the project is called."""

from collections.abc import Sequence
from functools import cache

import numpy as np
from numpy.typing import NDArray

from srgm_flows.analysis.forecasting.timelines import dated
from srgm_flows.domain.histories import ProjectHistory, ReleaseHistory

_MIXERS = np.array([0x9E3779B97F4A7C15, 0xC2B2AE3D27D4EB4F], dtype=np.uint64)
_DIGITS = 12


def marks_of(history: ProjectHistory) -> set[int]:
    return {mark for release in history.releases for mark in _marks(release).tolist()}


def first_marks(histories: Sequence[ProjectHistory]) -> str:
    """Each sizeable release's first mark, which is there however early the history is cut off."""
    marks = (_marks(release) for history in histories for release in dated(history))
    firsts = {int(of_release[0]) for of_release in marks if len(of_release) >= 4}
    return "".join(f"{mark:0{_DIGITS}x}" for mark in sorted(firsts))


@cache
def read_marks(text: str) -> frozenset[int]:
    return frozenset(int(text[i : i + _DIGITS], 16) for i in range(0, len(text), _DIGITS))


def _marks(release: ReleaseHistory) -> NDArray[np.uint64]:
    """A digest of each two consecutive minutes in which the release got a report.

    Minutes, because exports drop the seconds; two, because unrelated projects share single ones.
    """
    minutes = np.unique(release.reported_at.astype("datetime64[m]")).astype(np.uint64)
    return (minutes[:-1] * _MIXERS[0] + minutes[1:] * _MIXERS[1]) >> np.uint64(64 - 4 * _DIGITS)
