"""What the synchronisation needs from each kind of tracker."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Any, ClassVar

import pyarrow as pa

from srgm_flows.settings.project import Project
from srgm_flows.sources.records.values import Row
from srgm_flows.sources.schema import ISSUE_SCHEMA
from srgm_flows.sources.trackers.client import Client


@dataclass(frozen=True)
class Page:
    rows: list[Row]
    cursor: Any  # JSON; given back to `pages`, it goes on after this page
    latest_change: datetime | None = None  # of the records left out of `rows`


class MigratedError(Exception):
    """The tracker has become another product, whose ids need not match the stored ones."""


class Source(ABC):
    schema: ClassVar[pa.Schema] = ISSUE_SCHEMA

    def __init__(self, project: Project, client: Client) -> None:
        self.project = project
        self.client = client
        self.memory: dict[str, Any] = {}  # JSON; the next run starts with it
        self.known_issues: pa.Table | None = None  # from earlier runs, where they can be trusted
        self.warnings: list[str] = []

    @property
    def options(self) -> list[Any]:
        """The settings that shape a row; when one changes, everything is read again."""
        return []

    @abstractmethod
    def open(self) -> dict[str, str]:
        """Check the login and the project, and return its version names by id."""

    @abstractmethod
    def pages(self, since: datetime | None, cursor: Any = None) -> Iterator[Page]:
        """Every issue changed at or after `since`, or all. An issue may come more than once."""

    @abstractmethod
    def releases(self, issues: pa.Table, is_thorough: bool) -> list[Row]:
        """All releases. Unless `is_thorough`, the old ones may come from `memory`."""
