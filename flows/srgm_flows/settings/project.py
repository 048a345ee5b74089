from datetime import UTC, date, datetime, time
from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from srgm_flows.settings.analysis import AnalysisSettings
from srgm_flows.settings.availability import AvailabilitySettings
from srgm_flows.settings.base import Section
from srgm_flows.settings.cleaning import CleaningSettings
from srgm_flows.settings.files import FileOptions
from srgm_flows.settings.forecast import ForecastSettings
from srgm_flows.settings.trackers import TrackerOptions


class Rules(Section):
    """The sections that stand at the top of the file as defaults, and that a project overrides."""

    cleaning: CleaningSettings = Field(default_factory=CleaningSettings.model_construct)
    analysis: AnalysisSettings = Field(default_factory=AnalysisSettings.model_construct)
    forecast: ForecastSettings = Field(default_factory=ForecastSettings.model_construct)
    availability: AvailabilitySettings | None = None


class Project(TrackerOptions, FileOptions, Rules):
    """One `[[project]]`, with the defaults merged in."""

    name: str = Field(min_length=1, max_length=60)
    source: Literal["jira", "bugzilla", "github", "file"]
    simulated: bool = False
    as_of: datetime | None = None
    release_dates: dict[str, date] = Field(default_factory=dict)
    release_names: dict[str, str] = Field(default_factory=dict)

    @property
    def rules(self) -> Rules:
        return Rules.model_construct(**{name: getattr(self, name) for name in Rules.model_fields})

    @field_validator("name")
    @classmethod
    def _is_printable(cls, name: str) -> str:
        if not name.isprintable() or name != name.strip():
            raise ValueError("must be printable text with no spaces around it")
        return name

    @field_validator("source", mode="before")
    @classmethod
    def _in_any_case(cls, source: Any) -> Any:
        return source.strip().lower() if isinstance(source, str) else source

    @field_validator("as_of", mode="before")
    @classmethod
    def _as_utc(cls, value: Any) -> Any:
        return as_utc(value) if isinstance(value, str | date) else value

    @model_validator(mode="after")
    def _names_its_source(self) -> Self:
        needed = {"file": ["paths"], "github": ["key"]}.get(self.source, ["url", "key"])
        if missing := [key for key in needed if not getattr(self, key)]:
            raise ValueError(f'source = "{self.source}" needs {" and ".join(missing)}')
        if self.source != "file" and self.paths:
            raise ValueError('paths are read only with source = "file"')
        return self


def as_utc(moment: str | date) -> datetime:
    """Read an ISO date or time. A date means its first moment, and no offset means UTC."""
    if isinstance(moment, str):
        moment = datetime.fromisoformat(moment)
    if not isinstance(moment, datetime):
        moment = datetime.combine(moment, time())
    return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
