"""Everything that touches the world. Internal: use the `srgm` command or `srgm_core`."""

__all__: list[str] = []
