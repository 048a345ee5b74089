from srgm_flows.settings.base import Section


class AnalysisSettings(Section):
    """The `[analysis]` section."""
