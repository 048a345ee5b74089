from pydantic import field_validator

from srgm_flows.reading.options import DateOrder, DecimalMark, known_encoding
from srgm_flows.settings.base import Section


class ReleaseFileOptions(Section):
    """How to read the `releases` file, which is often saved by other hands than the exports."""

    name_column: str | None = None
    date_column: str | None = None
    sheet: str | None = None
    date_order: DateOrder | None = None
    decimal: DecimalMark | None = None
    encoding: str | None = None

    _is_known = field_validator("encoding")(known_encoding)
