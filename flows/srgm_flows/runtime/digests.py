"""Digests of values, and of the code that computes results."""

import hashlib
import importlib.util
from functools import cache
from importlib.metadata import entry_points, version
from pathlib import Path

_PACKAGES = (
    "srgm_core",
    "srgm_sql",
    *(f"srgm_flows.{name}" for name in ("analysis", "domain", "pipeline", "settings", "warehouse")),
)
_SOURCE_SUFFIXES = (".py", ".sql", ".toml", ".json")


def digest(*parts: object) -> str:
    combined = hashlib.blake2b(digest_size=12)
    for part in parts:
        content = part if isinstance(part, bytes) else repr(part).encode()
        combined.update(len(content).to_bytes(8) + content)
    return combined.hexdigest()


@cache
def installation() -> str:
    """The version, and a digest of the source that computes results, users' models included."""
    plug_ins = sorted(point.module for point in entry_points(group="srgm.models"))
    files = [file for module in (*_PACKAGES, *plug_ins) for file in _source_files(module)]
    source = digest(*(file.read_bytes() for file in files))
    return f"srgm {library_versions()['srgm']} (source {source[:8]})"


def _source_files(module: str) -> list[Path]:
    try:
        spec = importlib.util.find_spec(module)
    except ImportError:  # A broken plug-in is reported where its model is asked for.
        return []
    if spec is None or spec.origin is None:
        return []
    origin = Path(spec.origin)
    files = origin.parent.rglob("*") if spec.submodule_search_locations else [origin]
    return sorted(file for file in files if file.suffix in _SOURCE_SUFFIXES)


@cache
def library_versions() -> dict[str, str]:
    return {name: version(name) for name in ("srgm", "duckdb", "numba", "numpy", "scipy")}
