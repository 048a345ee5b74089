from collections.abc import Callable
from dataclasses import dataclass

from srgm_flows.settings.load import Config
from srgm_flows.settings.project import Project

Progress = Callable[[str], None]


@dataclass(frozen=True)
class Job:
    """What a run is asked to do."""

    command: str
    config: Config
    projects: tuple[Project, ...]  # those to work on; the configuration's others are carried over
    extracts: bool = True  # else it works from the stored extracts
    full: bool = False  # reuse nothing: read every issue and fit every release again
    allow_shrink: bool = False

    @property
    def is_simulated(self) -> bool:
        return self.projects[0].simulated
