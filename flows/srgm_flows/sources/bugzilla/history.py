"""Resolution times for stock Bugzilla, which keeps them only in each bug's history."""

from datetime import datetime

import pyarrow as pa
import pyarrow.compute as pc

from srgm_flows.runtime.sql import Row
from srgm_flows.sources.bugzilla.client import INTERNAL_ERROR
from srgm_flows.sources.bugzilla.records import resolution_time
from srgm_flows.sources.common.client import Client
from srgm_flows.sources.common.replies import RefusedError
from srgm_flows.sources.common.values import as_record

_BATCH = 250  # About 3 KiB of address.
_MISSING, _PRIVATE = 101, 102


def is_daylight_saving_fault(refusal: RefusedError) -> bool:
    """One stored time inside the hour that the clocks skip fails every reply that holds it."""
    return refusal.code == INTERNAL_ERROR and "local time" in str(refusal).lower()


def add_resolution_times(rows: list[Row], client: Client, known: pa.Table | None) -> None:
    """Fill in `resolved_at`, asking only about bugs that changed since they were `known`."""
    remembered = _remembered(rows, known)
    unknown = [r["issue_id"] for r in rows if (r["issue_id"], r["updated_at"]) not in remembered]
    read: dict[str, datetime | None] = {}
    for start in range(0, len(unknown), _BATCH):
        read |= _read(client, unknown[start : start + _BATCH])
    for row in rows:
        number = row["issue_id"]
        row["resolved_at"] = remembered.get((number, row["updated_at"])) or read.get(number)


def _remembered(rows: list[Row], known: pa.Table | None) -> dict[tuple[str, datetime], datetime]:
    if known is None:
        return {}
    wanted = pc.is_in(known["issue_id"], pa.array([row["issue_id"] for row in rows], pa.string()))
    found = known.select(["issue_id", "updated_at", "resolved_at"]).filter(wanted).drop_null()
    return {(row["issue_id"], row["updated_at"]): row["resolved_at"] for row in found.to_pylist()}


def _read(client: Client, numbers: list[str]) -> dict[str, datetime | None]:
    """One unreadable bug fails its whole batch, so halve the batch until that bug stands alone."""
    try:
        reply = client.get(f"/rest/bug/{numbers[0]}/history", ids=numbers)
    except RefusedError as refusal:
        if refusal.code not in (_MISSING, _PRIVATE) and not is_daylight_saving_fault(refusal):
            raise
        half = len(numbers) // 2
        return _read(client, numbers[:half]) | _read(client, numbers[half:]) if half else {}
    bugs = [as_record(bug, "a bug's history") for bug in reply.records("bugs")]
    return {str(bug.get("id")): resolution_time(bug.get("history")) for bug in bugs}
