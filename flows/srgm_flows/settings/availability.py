from srgm_flows.settings.base import Section


class AvailabilitySettings(Section):
    """The `[availability]` section."""
