from typing import Annotated, Literal

from pydantic import Field, field_validator

from srgm_flows.settings.analysis import known_models
from srgm_flows.settings.base import ConfigPath, Section

HORIZONS = (4, 13, 26, 52)

_Share = Annotated[float, Field(gt=0, lt=1, strict=True)]


class ForecastSettings(Section):
    """The `[forecast]` section."""

    horizon_weeks: Literal[4, 13, 26, 52] = 26
    defect_free_weeks: float = Field(4.0, ge=0.01, le=52, strict=True)
    tolerance: _Share = 0.1
    settled_share: float = Field(0.5, ge=0.1, le=0.95, strict=True)
    methods: tuple[str, ...] | None = None  # None means all

    learn_from: Literal["warehouse", "project", "nothing"] = "warehouse"
    coefficients: ConfigPath | None = None
    group: str | None = Field(None, min_length=1)

    bounded_model: str = "gompertz"
    bounded_margin: float = Field(0.1, ge=0.001, le=0.9, strict=True)
    bounded_releases: int = Field(6, ge=2, le=1000, strict=True)

    prior_a_mean: float = Field(1000.0, ge=1, le=1e9, strict=True)
    prior_a_shape: float = Field(1.0, ge=0.1, le=1e4, strict=True)
    prior_rate_median: float = Field(0.03, ge=1e-4, le=10, strict=True)
    prior_rate_log_sd: float = Field(1.5, ge=0.01, le=3, strict=True)

    @field_validator("bounded_model")
    @classmethod
    def _is_a_model(cls, name: str) -> str:
        return known_models([name])[0]
