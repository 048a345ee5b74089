from srgm_flows.settings.base import Section


class TrackerOptions(Section):
    """Keys of a `[[project]]` that reads a tracker."""

    url: str | None = None
    key: str | tuple[str, ...] | None = None
    token_env: str | None = None
