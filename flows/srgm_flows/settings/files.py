from srgm_flows.settings.base import ConfigPath, Section


class FileOptions(Section):
    """Keys of a `[[project]]` that reads files."""

    paths: tuple[ConfigPath, ...] = ()
    releases: ConfigPath | None = None
