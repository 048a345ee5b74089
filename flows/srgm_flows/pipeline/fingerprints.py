"""Digests that change whenever a result would: with the counts, the settings or the code."""

import hashlib
import importlib.util
import pickle
from functools import cache
from importlib.metadata import entry_points
from pathlib import Path

from srgm_flows.analysis.series import ProjectHistory
from srgm_flows.warehouse.run_log import library_versions
from srgm_flows.warehouse.runs import Fingerprints

_PACKAGES = (
    "srgm_core",
    "srgm_sql",
    *(f"srgm_flows.{name}" for name in ("analysis", "pipeline", "settings", "warehouse")),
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


def learned_fingerprint(learned: object) -> str:
    return digest(pickle.dumps(learned))


def fingerprint_project(history: ProjectHistory, learned: str) -> Fingerprints:
    method = digest(installation(), library_versions(), history.rules.model_dump_json())
    releases = {
        r.release: digest(
            method, r.series.first_week, r.series.detected.tobytes(), r.series.resolved.tobytes()
        )
        for r in history.releases
        if r.is_fittable
    }
    details = (
        digest(
            r.release,
            r.release_date,
            r.covariates,
            r.resolved_undated,
            r.reported_at.tobytes(),
            r.resolved_at.tobytes(),
        )
        for r in history.releases
    )
    return Fingerprints(digest(method, learned, history.as_of, releases, *details), releases)
