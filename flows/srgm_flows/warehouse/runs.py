"""The run folders: each holds one run's tables in Parquet, and never changes."""

import glob
import re
import shutil
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from pathlib import Path

from srgm_flows.warehouse.durable import read_manifest, write_manifest
from srgm_flows.warehouse.layout import Warehouse

_MANIFEST = "run.json"
_ID_FORMAT = "%Y%m%dT%H%M%S.%fZ"
_ID_PATTERN = re.compile(r"\d{8}T\d{6}\.\d{6}Z")


@dataclass(frozen=True)
class Fingerprints:
    """Digests of what a project's results were computed from."""

    project: str
    releases: Mapping[str, str]
    counts: str = ""


@dataclass(frozen=True)
class StoredRun:
    folder: Path
    is_simulated: bool
    fingerprints: Mapping[str, Fingerprints] = field(default_factory=dict)

    def parquet_pattern(self, table: str) -> str | None:
        """The table's file as DuckDB, which expands wildcards, must be given it."""
        path = self.folder / f"{table}.parquet"
        return glob.escape(str(path.resolve())) if path.exists() else None

    def write_manifest(self) -> None:
        fingerprints = {name: vars(prints) for name, prints in self.fingerprints.items()}
        content = {"is_simulated": self.is_simulated, "fingerprints": fingerprints}
        write_manifest(self.folder / _MANIFEST, content)


def latest_run(warehouse: Warehouse) -> StoredRun | None:
    folders = [folder for folder in _run_folders(warehouse) if (folder / _MANIFEST).exists()]
    if not folders:
        return None
    content = read_manifest(folders[-1] / _MANIFEST)
    fingerprints = {name: Fingerprints(**found) for name, found in content["fingerprints"].items()}
    return StoredRun(folders[-1], content["is_simulated"], fingerprints)


def new_run_id(warehouse: Warehouse) -> str:
    """The time, or just after the last run should the clock have gone back."""
    moment = datetime.now(UTC).replace(tzinfo=None)
    for last in _run_folders(warehouse)[-1:]:
        moment = max(moment, datetime.strptime(last.name, _ID_FORMAT) + timedelta(microseconds=1))
    return moment.strftime(_ID_FORMAT)


def prune_runs(warehouse: Warehouse, keep: int) -> None:
    for folder in _run_folders(warehouse)[:-keep]:
        shutil.rmtree(folder, ignore_errors=True)


def _run_folders(warehouse: Warehouse) -> list[Path]:
    return sorted(path for path in warehouse.runs.glob("*") if _ID_PATTERN.fullmatch(path.name))
