import difflib
from collections.abc import Iterable
from typing import Annotated

from pydantic import Field, field_validator

from srgm_flows.settings.base import Section

# Strict, so that `true` is not read as 1.
_Positive = Annotated[float, Field(gt=0, le=1e12, strict=True)]
_Cost = Annotated[float, Field(ge=0, le=1e12, strict=True)]
_Weeks = Annotated[float, Field(gt=0, le=52_000, strict=True)]
_Chance = Annotated[float, Field(gt=0, lt=1, strict=True)]
_Share = Annotated[float, Field(gt=0, le=1, strict=True)]


def known_models(names: Iterable[str]) -> tuple[str, ...]:
    """The names, each once. An unknown one is a ValueError that suggests the nearest."""
    from srgm_core import model_names  # Late, so that reading a configuration stays quick.

    known, names = model_names(), tuple(dict.fromkeys(names))
    for name in names:
        if name not in known:
            spelling = name.lower().replace("-", "_").replace(" ", "_")
            nearest = difflib.get_close_matches(spelling, known, n=1, cutoff=0.5)
            hint = f"Did you mean {nearest[0]}? " if nearest else ""
            raise ValueError(f"there is no model {name!r}. {hint}The models: {', '.join(known)}")
    return names


class AnalysisSettings(Section):
    """The `[analysis]` section. A list of models left out means the papers' own."""

    models: tuple[str, ...] | None = None
    selection_models: tuple[str, ...] | None = None
    resolution_models: tuple[str, ...] | None = None
    min_r2: float = Field(0.95, ge=0, le=1, strict=True)
    stability: float = Field(0.1, ge=0, strict=True)
    selection_share: _Share = 3 / 4
    validation_share: _Chance = 2 / 3
    interval_level: float = Field(0.95, ge=0.5, le=0.9999, strict=True)
    significance: float = Field(0.05, gt=0, le=0.5, strict=True)
    mission_weeks: _Weeks = 4.0
    target_reliability: _Chance = 0.9
    next_defects: int = Field(1, ge=1, le=1_000_000, strict=True)
    horizon_weeks: _Weeks = 520.0
    cost_fix_before: _Cost = 1.0
    cost_fix_after: _Cost = 5.0
    cost_per_week: _Cost = 4.0
    life_weeks: _Weeks = 260.0
    cleared_backlog: _Positive = 0.5
    min_backlog_r2: float = Field(0.9, ge=0, le=1, strict=True)
    mature_weeks: int = Field(26, ge=0, le=520, strict=True)

    @field_validator("models", "selection_models")
    @classmethod
    def _are_models(cls, names: tuple[str, ...] | None) -> tuple[str, ...] | None:
        if names is None:
            return None
        if not names:
            raise ValueError("needs at least one model; leave the key out for the papers' eight")
        return known_models(names)

    @field_validator("resolution_models")
    @classmethod
    def _are_pairs(cls, names: tuple[str, ...] | None) -> tuple[str, ...] | None:
        if not names:
            return names
        from srgm_core.resolution import model_pair

        return tuple({model_pair(name): name for name in names}.values())

    @property
    def candidates(self) -> tuple[str, ...]:
        """The models that compete in the selection."""
        from srgm_core import PAPER_MODELS

        if self.selection_models:
            return self.selection_models
        listed = self.models or PAPER_MODELS
        return tuple(name for name in listed if name in PAPER_MODELS) or tuple(listed)

    @property
    def fitted_models(self) -> tuple[str, ...]:
        from srgm_core import PAPER_MODELS

        return tuple(dict.fromkeys((*(self.models or PAPER_MODELS), *self.candidates)))
