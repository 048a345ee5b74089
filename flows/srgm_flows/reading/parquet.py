"""Parquet files."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from srgm_flows.reading import limits
from srgm_flows.reading.cells import as_cell, tidy
from srgm_flows.reading.streams import open_bytes
from srgm_flows.reading.table import FileTable, HeaderScore, NumberedRow, has_text
from srgm_flows.runtime.errors import InputError

_BATCH_ROWS = 4096


@contextmanager
def open_parquet(path: Path, score: HeaderScore) -> Iterator[FileTable]:
    with open_bytes(path) as stream:
        try:
            file = pq.ParquetFile(stream)
            _check_size(path, file.metadata)
            header = [tidy(name) for name in file.schema_arrow.names]
            table = FileTable(str(path), header, 0, iter(()), score(header))
            table.rows = _rows(file, table)
            yield table
        except (pa.ArrowException, OverflowError) as error:
            raise InputError(
                f"{path} cannot be read as Parquet ({error}). Write it again."
            ) from error


def _check_size(path: Path, metadata: pq.FileMetaData) -> None:
    unpacked = sum(metadata.row_group(i).total_byte_size for i in range(metadata.num_row_groups))
    if unpacked > limits.FILE_BYTES or metadata.num_rows > limits.ISSUES:
        raise InputError(
            f"{path} holds more than the limit of {limits.ISSUES:,} rows or "
            f"{limits.in_units(limits.FILE_BYTES)}. Write fewer rows or columns."
        )


def _rows(file: pq.ParquetFile, table: FileTable) -> Iterator[NumberedRow]:
    names = file.schema_arrow.names
    wanted = range(len(names)) if table.wanted is None else table.wanted
    chosen = sorted({names[i] for i in wanted})
    number = 0
    for batch in file.iter_batches(_BATCH_ROWS, columns=chosen, use_threads=False):
        columns = [[""] * batch.num_rows] * len(names)
        for name in chosen:
            positions = [i for i, other in enumerate(names) if other == name]
            for i, j in zip(positions, batch.schema.get_all_field_indices(name), strict=True):
                columns[i] = _cells(batch.column(j))
        for cells in zip(*columns, strict=True):
            number += 1
            if has_text(cells):
                yield number, list(cells)


def _cells(column: pa.Array) -> list[str]:
    if pa.types.is_timestamp(column.type):
        column = column.cast(pa.timestamp("us", column.type.tz), safe=False)
    elif pa.types.is_binary(column.type) or pa.types.is_large_binary(column.type):
        return [(value or b"").decode(errors="replace") for value in column.to_pylist()]
    elif pa.types.is_float32(column.type):
        # Through text, so that 1.1 does not widen to 1.10000002.
        column = column.cast(pa.string()).cast(pa.float64())
    return [as_cell(value) for value in column.to_pylist()]
