"""Save tables, or the rows of a query, as CSV or Parquet. Rows are streamed, never gathered."""

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from difflib import get_close_matches
from os.path import realpath
from pathlib import Path
from typing import Any

import duckdb

from srgm_flows.reading.spreadsheet_safe import write_csv
from srgm_flows.runtime.errors import InputError, SrgmError
from srgm_flows.runtime.files import replacing
from srgm_flows.runtime.sql import identifier, literal
from srgm_flows.settings.load import require_known_projects
from srgm_flows.warehouse import published
from srgm_flows.warehouse.layout import Warehouse
from srgm_flows.warehouse.statements import READING, statement_kinds

_FORMATS = ("csv", "parquet")
# A folder of such a name would surprise whoever asked for it.
_OTHER_FILE_SUFFIXES = (".xlsx", ".xls", ".ods", ".json", ".jsonl", ".tsv", ".txt", ".gz", ".zip")
_NESTED = (list, dict)
_ROWS_AT_A_TIME = 10_000


@dataclass(frozen=True)
class Destination:
    """A file, known by its suffix, or else a folder."""

    path: Path
    format: str | None = None
    overwrite: bool = False

    def files(self, names: Sequence[str], warehouse: Path) -> list[Path]:
        """A file for each name. All are checked before any is written."""
        with _explaining_failures(self.path):
            paths = self._paths(names)
            for path in paths:
                _require_outside_warehouses(path, warehouse)
                if path.exists() and not path.is_file():
                    raise InputError(f"{path} is not an ordinary file. Name another with --out.")
                if path.exists() and not self.overwrite:
                    raise InputError(f"{path} exists. Add --overwrite, or name another --out.")
        return paths

    def _paths(self, names: Sequence[str]) -> list[Path]:
        suffix = _format(self.path)
        if self.path.is_dir() or suffix not in _FORMATS:
            self._require_folder()
            return [self.path / f"{name}.{self.format or 'csv'}" for name in names]
        if self.format not in (None, suffix):
            raise InputError(f"--format {self.format} contradicts {self.path}. Leave --format out.")
        if len(names) > 1:
            raise InputError(f"{self.path} can hold one table. Name the table, or a folder.")
        return [self.path]

    def _require_folder(self) -> None:
        is_like_a_file = self.path.exists() or self.path.suffix.lower() in _OTHER_FILE_SUFFIXES
        if str(self.path) == "-" or (is_like_a_file and not self.path.is_dir()):
            raise InputError(
                f"--out takes a folder, or a file ending in .csv or .parquet, not {self.path}. "
                "To print rows, use `srgm sql`."
            )


def export_tables(
    warehouse: Path, names: Sequence[str], destination: Destination, projects: Sequence[str] = ()
) -> Iterator[Path]:
    """Yield each file once it is whole. With no names, save every table. All are of one run."""
    with published.connect(warehouse) as connection:
        tables = _chosen_tables(connection, names)
        known = [name for (name,) in connection.sql("select project from projects").fetchall()]
        require_known_projects(projects, known, "the warehouse")
        for table, path in zip(tables, destination.files(tables, warehouse), strict=True):
            with _explaining_failures(path):
                query = f"select * from {identifier(table)}"
                if projects and "project" in connection.sql(query).columns:
                    query += f" where project in ({', '.join(map(literal, projects))})"
                _save(connection, query, path)
            yield path


def export_query(warehouse: Path, query: str, destination: Destination, name: str) -> Path:
    """Save the query's rows; `name` names the file if the destination is a folder."""
    with published.connect(warehouse) as connection:
        [path] = destination.files([name], warehouse)
        with _explaining_failures(path):
            kinds = statement_kinds(connection, query)
            if kinds[-1:] != ["SELECT"] or not set(kinds) <= READING:
                raise InputError("The query must only read, and end in a SELECT.")
            _save(connection, query, path)
    return path


def _chosen_tables(connection: duckdb.DuckDBPyConnection, names: Sequence[str]) -> list[str]:
    listing = (
        "select table_name, table_type from information_schema.tables "
        "where table_catalog = current_database() order by table_name"
    )
    kinds = dict(connection.sql(listing).fetchall())
    for name in names:
        if name.lower() not in kinds:
            nearest = get_close_matches(name.lower(), kinds, n=1)
            hint = f"Did you mean {nearest[0]}?" if nearest else f"There are: {', '.join(kinds)}."
            advice = " A query goes after --query." if " " in name.strip() else ""
            raise InputError(f"The warehouse has no table {name!r}. {hint}{advice}")
    # A view only restates the tables.
    stored = [name for name, kind in kinds.items() if kind != "VIEW"]
    return list(dict.fromkeys(name.lower() for name in names)) or stored


def _require_outside_warehouses(path: Path, warehouse: Path) -> None:
    """Any warehouse's own folders are off limits, not only those of the one being read."""
    target = Path(realpath(path))
    places = [Warehouse(folder) for folder in (warehouse, *target.parents)]
    for place in (place for place in places if place.database.exists()):
        layout = [name for name, member in vars(Warehouse).items() if isinstance(member, property)]
        if any(target.is_relative_to(realpath(getattr(place, name))) for name in layout):
            raise InputError(
                f"{path} is among the files of the warehouse {place.root}. "
                "Name a place outside it with --out."
            )


def _format(path: Path) -> str:
    return path.suffix.lower().removeprefix(".")


def _save(connection: duckdb.DuckDBPyConnection, query: str, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    # An absolute path, since DuckDB would read a leading ~ or s3: as something else.
    with replacing(Path(realpath(path))) as partial:
        if _format(path) == "parquet":
            connection.sql(query).to_parquet(str(partial), compression="zstd", use_tmp_file=False)
        else:
            result = connection.execute(query)
            with partial.open("w", encoding="utf-8", newline="") as stream:
                write_csv([column[0] for column in result.description], _rows(result), stream)


def _rows(result: duckdb.DuckDBPyConnection) -> Iterator[Sequence[Any]]:
    while batch := result.fetchmany(_ROWS_AT_A_TIME):
        for row in batch:
            yield [_as_json(cell) if type(cell) in _NESTED else cell for cell in row]


def _as_json(cell: object) -> str:
    return json.dumps(cell, ensure_ascii=False, default=str)


@contextmanager
def _explaining_failures(path: Path) -> Iterator[None]:
    try:
        yield
    except (OSError, duckdb.IOException) as error:
        raise SrgmError(
            f"Cannot export to {path}: {str(error).splitlines()[0]}\n"
            "Check the paths, their permissions and the free disk space."
        ) from error
    except duckdb.Error as error:
        raise InputError(str(error)) from error
