"""The pooled forecast's starting coefficients: deriving them, and choosing a project's set.

A project never starts from coefficients that saw it. That keeps its backtest honest, and keeps its
past from counting twice when the coefficients are updated.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, ValidationError, field_validator

from srgm_core.forecast import COEFFICIENT_NAMES, coefficient_vector, derive_coefficients
from srgm_flows.analysis.forecasting.timelines import dated, past_of
from srgm_flows.domain.histories import ProjectHistory, ReleaseHistory
from srgm_flows.runtime.errors import InputError
from srgm_flows.settings.base import Section

_MOST_FOLDS = 8  # Each costs a fit, and a share of every later run.
_DECIMALS = 4
_MIXERS = np.array([0x9E3779B97F4A7C15, 0xC2B2AE3D27D4EB4F], dtype=np.uint64)
_MARK_BYTES = 6


@dataclass(frozen=True)
class Start:
    source: str  # says which projects the coefficients came from
    coefficients: tuple[float, ...]


class _Set(Section):
    coefficients: dict[str, float]

    @field_validator("coefficients")
    @classmethod
    def _are_complete(cls, named: dict[str, float]) -> dict[str, float]:
        if np.abs(coefficient_vector(named)).max() > 10:
            raise ValueError("a coefficient is implausibly large")
        return named


class _HeldOut(_Set):
    without: tuple[str, ...]
    # Digests by which those groups' data is recognised, whatever it is called.
    marks: str = Field(pattern="^[0-9a-f]*$")


class StartingFile(_Set):
    """What `srgm learn` writes."""

    format: Literal[1] = 1
    groups: dict[str, tuple[str, ...]]
    held_out: tuple[_HeldOut, ...]

    def start_for(self, history: ProjectHistory) -> Start:
        marks = {mark for release in history.releases for mark in _marks(release).tolist()}
        group = history.rules.forecast.group

        def claim(fold: _HeldOut) -> tuple[int, bool]:
            size = 2 * _MARK_BYTES
            known = {int(fold.marks[i : i + size], 16) for i in range(0, len(fold.marks), size)}
            return len(marks & known), group in fold.without

        fold = max(self.held_out, key=claim, default=None)
        if fold is None or not any(claim(fold)):
            return Start(", ".join(self.groups), _values(self))
        others = ", ".join(name for name in self.groups if name not in fold.without)
        return Start(f"{others} ({', '.join(fold.without)} held out)", _values(fold))


def read_starting_file(path: Path | None) -> StartingFile:
    """The user's file, or the one that ships with srgm."""
    source = path or files(__package__).joinpath("starting_coefficients.json")
    remedy = "Write it with `srgm learn`, or remove `coefficients` from [forecast]."
    try:
        return StartingFile.model_validate_json(source.read_bytes())
    except OSError as error:
        raise InputError(f"Cannot read {source}: {error.strerror}. {remedy}") from error
    except ValidationError as error:
        cause = error.errors()[0]["msg"]
        raise InputError(f"{source} holds no starting coefficients ({cause}). {remedy}") from error


def derive_starting_file(histories: Sequence[ProjectHistory]) -> StartingFile:
    """One set from every project, and one without each group of them."""
    groups = defaultdict(list)
    for history in histories:
        if any(len(release.reported_at) for release in dated(history)):
            groups[history.rules.forecast.group or history.project].append(history)
    names = sorted(groups)
    if len(names) < 2:
        raise InputError(
            "Starting coefficients need at least two unrelated projects with dated releases, so "
            "that each can start from the other's. A single project needs none of its own: every "
            "run updates the shipped ones from its past."
        )
    pasts = {name: [past_of(history) for history in groups[name]] for name in names}

    def derived(without: Sequence[str]) -> dict[str, float]:
        kept = [name for name in names if name not in without]
        try:
            vector = derive_coefficients([pasts[name] for name in kept])
        except ValueError as error:
            raise InputError(
                f"Cannot learn from {', '.join(kept)}: {error}. Add projects with a longer history."
            ) from error
        return dict(zip(COEFFICIENT_NAMES, vector.round(_DECIMALS).tolist(), strict=True))

    folds = [tuple(names[i::_MOST_FOLDS]) for i in range(min(len(names), _MOST_FOLDS))]
    return StartingFile(
        coefficients=derived(without=()),
        groups={name: tuple(history.project for history in groups[name]) for name in names},
        held_out=tuple(
            _HeldOut(
                coefficients=derived(fold),
                without=fold,
                marks=_first_marks([history for name in fold for history in groups[name]]),
            )
            for fold in folds
        ),
    )


def _values(chosen: _Set) -> tuple[float, ...]:
    return tuple(coefficient_vector(chosen.coefficients).tolist())


def _marks(release: ReleaseHistory) -> NDArray[np.uint64]:
    """A digest of each two consecutive minutes in which the release got a report.

    Minutes, because exports drop the seconds; two, because unrelated projects share single ones.
    """
    minutes = np.unique(release.reported_at.astype("datetime64[m]")).astype(np.uint64)
    return (minutes[:-1] * _MIXERS[0] + minutes[1:] * _MIXERS[1]) >> np.uint64(64 - 8 * _MARK_BYTES)


def _first_marks(histories: Sequence[ProjectHistory]) -> str:
    """Each sizeable release's first mark, which is there however early the history is cut off."""
    marks = (_marks(release) for history in histories for release in dated(history))
    firsts = {int(of_release[0]) for of_release in marks if len(of_release) >= 4}
    return "".join(f"{mark:0{2 * _MARK_BYTES}x}" for mark in sorted(firsts))
