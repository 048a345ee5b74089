"""What a source is asked for."""

from dataclasses import dataclass
from pathlib import Path
from typing import Generic, TypeVar

from srgm_flows.domain.issues import Extract
from srgm_flows.settings.project import Project

Kind = TypeVar("Kind", bound=Project, covariant=True)


@dataclass(frozen=True)
class ExtractRequest(Generic[Kind]):
    project: Kind
    previous: Extract | None  # as the source last returned it
    scratch: Path  # may not exist yet; survives an interruption, removed once the result is stored
    full: bool = False
    allow_shrink: bool = False
    host_notes: Path | None = None  # a folder that all projects share, and that outlives a run
