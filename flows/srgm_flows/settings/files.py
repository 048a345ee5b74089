from typing import Literal
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import Field, field_validator

from srgm_flows.reading.options import DateOrder, DecimalMark, Reading, known_encoding
from srgm_flows.settings.base import ConfigPath, Section


class IssueColumns(Section):
    """Headers for the columns that are not recognised by name. "" means there is none."""

    key: str | None = None
    id: str | None = None
    type: str | None = None
    status: str | None = None
    resolution: str | None = None
    severity: str | None = None
    created: str | None = None
    updated: str | None = None
    resolved: str | None = None
    versions: str | None = None
    components: str | None = None


class ReleaseFileOptions(Section):
    """How to read the `releases` file, which is often saved by other hands than the exports."""

    name_column: str | None = None
    date_column: str | None = None
    sheet: str | None = None
    date_order: DateOrder | None = None
    decimal: DecimalMark | None = None
    encoding: str | None = None

    _is_known = field_validator("encoding")(known_encoding)


class FileOptions(Section):
    """Keys of a `[[project]]` that reads files."""

    paths: tuple[ConfigPath, ...] = ()
    columns: IssueColumns = Field(default_factory=IssueColumns)
    sheet: str | None = None
    encoding: str | None = None
    date_order: DateOrder | None = None
    timezone: str | None = None
    decimal: DecimalMark | None = None
    version_separator: Literal["", ",", ";", "|", "/", " "] | None = None

    releases: ConfigPath | None = None
    releases_format: ReleaseFileOptions = Field(default_factory=ReleaseFileOptions)

    _is_known = field_validator("encoding")(known_encoding)

    def reading(self) -> Reading:
        return Reading(self.encoding, self.sheet, self.date_order, self.timezone, self.decimal)

    @field_validator("paths", mode="before")
    @classmethod
    def _one_or_many(cls, paths: object) -> object:
        return [paths] if isinstance(paths, str) else paths

    @field_validator("timezone")
    @classmethod
    def _names_a_zone(cls, name: str | None) -> str | None:
        try:
            return name and ZoneInfo(name).key
        except (ZoneInfoNotFoundError, ValueError, OSError):
            raise ValueError('must name a time zone, such as "Europe/Berlin" or "UTC"') from None
