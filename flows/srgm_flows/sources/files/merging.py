"""Merging overlapping exports: of an issue's records, the newest wins."""

import string
from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from srgm_flows.domain.issues import LIST_COLUMNS
from srgm_flows.reading.cells import quoted
from srgm_flows.reading.date_text import MICROSECONDS_A_DAY
from srgm_flows.reading.options import Reading
from srgm_flows.runtime.errors import InputError
from srgm_flows.sources.files.builder import FileIssues

Rows = NDArray[np.intp]

# Two exports in different zones can put one moment this far apart.
_ZONE_SLACK = 2 * MICROSECONDS_A_DAY
_BATCH = 50_000


def microseconds(column: pa.ChunkedArray) -> NDArray[np.int64]:
    return column.cast(pa.int64()).fill_null(0).to_numpy()


def _in_one_case(lists: pa.ChunkedArray) -> pa.ChunkedArray:
    """Names that differ only in letter case all take the commonest spelling."""
    counted = pc.value_counts(pc.list_flatten(lists)).to_pylist()
    names = [row["values"] for row in sorted(counted, key=lambda r: (r["counts"], r["values"]))]
    usual = {name.casefold(): name for name in names}
    if len(usual) == len(names):
        return lists

    def respelt(chunk: pa.Array) -> pa.Array:
        rows = chunk.to_pylist()
        return pa.array([sorted({usual[n.casefold()] for n in row}) for row in rows], lists.type)

    chunks = pa.table([lists], ["names"]).to_batches(_BATCH)
    return pa.chunked_array([respelt(batch["names"]) for batch in chunks])


class Merger:
    """Takes over the files' tables, so that a column is freed as soon as it has been merged."""

    def __init__(self, files: Sequence[FileIssues], reading: Reading) -> None:
        self._sources, self._reading = [file.source for file in files], reading
        self._file = np.repeat(
            np.arange(len(files), dtype=np.int32), [len(f.issues) for f in files]
        )
        table = pa.concat_tables(file.issues for file in files)
        self._schema = table.schema
        self._columns = dict(zip(table.column_names, table.columns, strict=True))
        for file in files:
            file.issues = self._schema.empty_table()

    def merged(self) -> pa.Table:
        losers, winners = self._superseded("issue_key")
        self._check_same_issues(losers, winners)
        self._gather_lists(losers, winners)
        self._drop(losers)
        # A moved issue has another project's key but its old id. Ids may also merely collide, as
        # those of two trackers do, or those that a spreadsheet has rounded to 1.24E+07.
        losers, winners = self._superseded("issue_id")
        is_moved = self._apart(losers, winners) == 0
        is_moved &= self._projects(losers) != self._projects(winners)
        self._drop(losers[is_moved])
        if not is_moved.all():
            self._columns["issue_id"] = self._columns["issue_key"]
        for name in LIST_COLUMNS:
            self._columns[name] = _in_one_case(self._columns[name])
        return pa.table(self._columns, self._schema)

    def _times(self, name: str, rows: Rows) -> NDArray[np.int64]:
        return microseconds(self._columns[f"{name}_at"])[rows]

    def _projects(self, rows: Rows) -> NDArray[np.object_]:
        return pc.ascii_rtrim(self._columns["issue_key"].take(rows), string.digits).to_numpy()

    def _recency(self, rows: Rows) -> NDArray[np.int64]:
        times = [self._times(name, rows) for name in ("updated", "resolved", "created")]
        return np.maximum.reduce(times)

    def _superseded(self, name: str) -> tuple[Rows, Rows]:
        """Rows for which another has the same value and is newer or later, and those others."""
        # Ranking sorts, which takes far less memory than hashing millions of strings.
        groups = pc.rank(self._columns[name], tiebreaker="dense").to_numpy().view(np.int64)
        rows = np.flatnonzero((np.bincount(groups) > 1)[groups])
        is_resolved = self._times("resolved", rows) > 0
        rows = rows[np.lexsort((rows, is_resolved, self._recency(rows), groups[rows]))]
        in_order = groups[rows]
        winners = rows[np.searchsorted(in_order, in_order, side="right") - 1]
        return rows[rows != winners], winners[rows != winners]

    def _apart(self, rows: Rows, others: Rows) -> NDArray[np.int64]:
        """How far apart creation times are, in units that no time zone explains."""
        gaps = self._times("created", rows) - self._times("created", others)
        return np.abs(gaps) // _ZONE_SLACK

    def _check_same_issues(self, losers: Rows, winners: Rows) -> None:
        clashes = np.flatnonzero(self._apart(losers, winners))
        if not len(clashes):
            return
        within = clashes[self._file[losers[clashes]] == self._file[winners[clashes]]]
        first = (within if len(within) else clashes)[0]
        rows = int(losers[first]), int(winners[first])
        key = quoted(self._columns["issue_key"][rows[0]].as_py())
        days = " and on ".join(f"{self._columns['created_at'][r].as_py():%Y-%m-%d}" for r in rows)
        old, new = (self._sources[self._file[row]] for row in rows)
        if len(within):
            raise InputError(
                f"{old}: the key {key} stands for different issues, created on {days}. Correct "
                'it, or name a column of unique keys in columns.key ("" to number the rows).'
            )
        self._reading.warn(
            f"{old} and {new} disagree on when {len(clashes):,} issue(s) were created, such as "
            f"{key} on {days}; the newer record was kept. If they are different issues, set "
            'columns.key to another column, or to "" to keep every row.'
        )

    def _gather_lists(self, losers: Rows, winners: Rows) -> None:
        """A table may give an issue one row for each of its versions or components."""
        is_twin = self._file[losers] == self._file[winners]
        is_twin &= self._recency(losers) == self._recency(winners)
        if not is_twin.any():
            return
        twins, kept = losers[is_twin], np.unique(winners[is_twin])
        owners = [*winners[is_twin].tolist(), *kept.tolist()]
        for name in LIST_COLUMNS:
            column = self._columns[name]
            gathered: dict[int, set[str]] = defaultdict(set)
            for owner, names in zip(
                owners, column.take(np.r_[twins, kept]).to_pylist(), strict=True
            ):
                gathered[owner].update(names)
            unions = pa.array([sorted(gathered[owner]) for owner in kept.tolist()], column.type)
            picks = np.arange(len(column))
            picks[kept] = len(column) + np.arange(len(kept))
            self._columns[name] = pa.chunked_array([*column.chunks, unions]).take(picks)

    def _drop(self, rows: Rows) -> None:
        if len(rows):
            keep = np.ones(len(self._file), bool)
            keep[rows] = False
            self._file = self._file[keep]
            for name in self._columns:
                self._columns[name] = self._columns[name].filter(pa.array(keep))
