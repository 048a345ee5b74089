from srgm_flows.settings.base import Section


class ForecastSettings(Section):
    """The `[forecast]` section."""
