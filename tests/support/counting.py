"""Count invented issues with the real SQL, without sources or fitting."""

from contextlib import contextmanager
from datetime import UTC, date, datetime

import pyarrow as pa

from srgm_flows.domain.issues import ISSUE_SCHEMA, RELEASE_SCHEMA
from srgm_flows.pipeline.counting import count_projects
from srgm_flows.settings.project import as_utc
from srgm_flows.sources.files.settings import FileProject
from srgm_flows.warehouse.draft import drafting
from srgm_flows.warehouse.extracts import StoredExtract, write_table
from srgm_flows.warehouse.layout import Warehouse

EXTRACTED_AT = datetime(2024, 1, 1, tzinfo=UTC)


def issue(created, *versions, **fields):
    times = {k: as_utc(v) for k, v in fields.items() if k.endswith("_at")}
    return {"created_at": created and as_utc(created), "versions": versions} | fields | times


def release(name, day=None, is_override=False, **covariates):
    return {
        "name": name,
        "release_date": day and date.fromisoformat(day),
        "is_override": is_override,
        "covariates": list(covariates.items()),
    }


@contextmanager
def counted(folder, issues, releases=(), tracker_time=None, **settings):
    """Yield a draft that holds the counts of one project, `p`, whose keys are 1, 2, ..."""
    rows = [{"issue_id": str(n), "issue_key": str(n)} | row for n, row in enumerate(issues, 1)]
    tables = {
        "issues": pa.Table.from_pylist(rows, ISSUE_SCHEMA),
        "releases": pa.Table.from_pylist(list(releases), RELEASE_SCHEMA),
    }
    extract = StoredExtract(
        folder=folder,
        source="file",
        files={name: write_table(folder, name, table) for name, table in tables.items()},
        issue_count=len(rows),
        extracted_at=EXTRACTED_AT,
        as_of=tracker_time and as_utc(tracker_time),
        state={},
        warnings=(),
        release_file_warnings=(),
        is_simulated=False,
    )
    project = FileProject(name="p", source="file", paths=["unused"], **settings)
    with drafting(Warehouse(folder), is_simulated=False) as draft:
        count_projects(draft, [(project, extract)])
        yield draft
