"""Where the commands and the flows look unless they are told."""

from pathlib import Path

DEFAULT_CONFIG = Path("srgm.toml")
DEFAULT_WAREHOUSE = Path("warehouse")
