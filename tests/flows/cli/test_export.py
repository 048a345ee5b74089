"""`srgm export`, on invented rows."""

import csv
import errno
import json
import shutil
import tracemalloc
from datetime import datetime
from pathlib import Path

import pyarrow.parquet as pq
import pytest

from srgm_flows.domain.catalog import catalog
from tests.support.commands import exit_status
from tests.support.invented_rows import empty_warehouse, insert

FORMULA = '=HYPERLINK("x")'
CREATED = datetime(2020, 1, 2, 3, 4, 5)


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder = tmp_path_factory.mktemp("export")
    with empty_warehouse(folder) as connection:
        insert(connection, "projects", "project", ["kite"], ["o'wl"])
        insert(
            connection,
            "issues",
            "project issue_key status components",
            ("kite", "K-1", FORMULA, ["ü, x", "b"]),
            ("o'wl", "O-1", "two\nlines", None),
            created_at=CREATED,
        )
    return folder


@pytest.fixture
def export(original, tmp_path, monkeypatch, capsys):
    """Run the command beside a warehouse, and return its exit status and all it printed."""
    shutil.copytree(original, tmp_path / "warehouse")
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        return exit_status("export", *arguments), "".join(capsys.readouterr())

    return run


def read_csv(path):
    with Path(path).open(encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream))


def contents():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def test_every_table_goes_to_a_folder_by_default(export):
    status, printed = export()
    assert status == 0
    assert sorted(map(Path, printed.split())) == sorted(Path("export").iterdir())
    assert {path.name for path in Path("export").iterdir()} == {f"{t}.csv" for t in catalog()}
    assert Path("export/fits.csv").read_text().startswith("project,release,process,")


def test_csv_runs_no_formula_and_keeps_other_values(export):
    assert export("issues", "--out", "new/folder/i.CSV")[0] == 0
    kite, owl = read_csv("new/folder/i.CSV")
    assert kite["status"] == f"'{FORMULA}"
    assert json.loads(kite["components"]) == ["ü, x", "b"]
    assert kite["created_at"] == "2020-01-02 03:04:05"
    assert (owl["status"], owl["components"]) == ("two\nlines", "")


def test_parquet_keeps_values_and_types_exactly(export):
    assert export("Issues", "issues", "runs", "--format", "parquet", "--out", "it's [1]")[0] == 0
    assert {path.name for path in Path("it's [1]").iterdir()} == {"issues.parquet", "runs.parquet"}
    table = pq.read_table("it's [1]/issues.parquet")
    assert table.schema.types == catalog()["issues"].schema.types
    assert table["status"].to_pylist() == [FORMULA, "two\nlines"]
    assert table["created_at"].to_pylist() == [CREATED, CREATED]


def test_project_filters_the_tables_that_have_one(export):
    assert export("issues", "warehouse_info", "--project", "o'wl")[0] == 0
    assert [row["issue_key"] for row in read_csv("export/issues.csv")] == ["O-1"]
    assert len(read_csv("export/warehouse_info.csv")) == 1


@pytest.mark.parametrize(
    "query",
    [
        "select 1 as kite -- a comment",
        "set variable n = 1; create temp table t as select getvariable('n') as kite; from t;",
        "select kite from (pivot (select project from issues) on project); -- a comment",
    ],
)
def test_a_query(export, query):
    Path("question.sql").write_text(query)
    assert export("--file", "question.sql")[0] == 0
    assert read_csv("export/question.csv") == [{"kite": "1"}]
    assert export("--query", query, "--out", "q.parquet")[0] == 0
    assert pq.read_table("q.parquet").to_pylist() == [{"kite": 1}]


def test_rows_are_streamed(export, monkeypatch):
    monkeypatch.setattr("srgm_flows.warehouse.export._ROWS_AT_A_TIME", 100)
    export("runs")  # Imports take memory too.
    tracemalloc.start()
    export("--query", "select repeat('x', 400) from range(8000)")
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < Path("export/query.csv").stat().st_size / 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["isues"], "Did you mean issues?"),
        (["select 1"], "A query goes after --query"),
        (["issues", "--project", "kyte"], "kite"),
        (["issues", "--query", "select 1"], "only one of"),
        (["--query", "select 1", "--project", "kite"], "where project ="),
        (["--query", ""], "end in a SELECT"),
        (["--query", "delete from issues"], "must only read"),
        (["--query", "copy issues to 'warehouse/srgm.duckdb'; select 1"], "must only read"),
        (["--query", "copy (pivot issues on project) to 'x.csv'"], "must only read"),
        (["--query", "select nonsense from issues"], "nonsense"),
        (["--file", "absent.sql"], "absent.sql"),
        (["--out", "all.csv"], "can hold one table"),
        (["issues", "--out", "i.csv", "--format", "parquet"], "contradicts"),
        (["issues", "--out", "i.xlsx"], ".csv or .parquet"),
        (["issues", "--out", "-"], "srgm sql"),
        (["issues", "--out", "warehouse/srgm.duckdb", "--overwrite"], ".csv or .parquet"),
        (["--out", "warehouse/raw/kite"], "among the files of the warehouse"),
        (["--out", "x/../warehouse/.draft"], "among the files of the warehouse"),
        (["--warehouse", "nowhere"], "Nothing is published"),
    ],
)
def test_bad_input_is_explained_and_writes_nothing(export, arguments, message):
    before = contents()
    status, printed = export(*arguments)
    assert (status, contents()) == (2, before)
    assert message in printed


def test_no_route_leads_into_a_warehouses_own_files(export):
    shutil.copytree("warehouse", "other")
    [run] = Path("warehouse/runs").iterdir()
    Path("link").symlink_to(run)
    Path("link.csv").symlink_to("warehouse/srgm.duckdb")
    before = contents()
    for out in (run / "issues.parquet", "link/issues.parquet", "link.csv", "other/runs/x.csv"):
        status, printed = export("issues", "--out", str(out), "--overwrite")
        assert status == 2
        assert "among the files of the warehouse" in printed
    assert contents() == before


def test_a_file_may_stand_beside_the_database(export, monkeypatch):
    monkeypatch.chdir("warehouse")
    assert export("issues", "--warehouse", ".", "--out", "issues.csv")[0] == 0
    assert len(read_csv("issues.csv")) == 2


def test_files_are_replaced_only_when_asked(export):
    Path("releases.csv").write_text("the user's own")
    status, printed = export("--out", ".")
    assert (status, list(Path().glob("*.csv"))) == (2, [Path("releases.csv")])
    assert "--overwrite" in printed
    assert export("--out", ".", "--overwrite")[0] == 0
    assert Path("releases.csv").read_text().startswith("project,release,")
    Path("folder/issues.csv").mkdir(parents=True)
    assert "not an ordinary file" in export("--out", "folder", "--overwrite")[1]


@pytest.mark.parametrize("name", ["kept.csv", "kept.parquet"])
def test_a_query_that_fails_midway_leaves_the_old_file(export, name):
    Path(name).write_text("old")
    before = contents()
    query = "select if(range < 15000, range, error('midway')) from range(20000)"
    status, printed = export("--query", query, "--out", name, "--overwrite")
    assert (status, contents()) == (2, before)
    assert "midway" in printed


def test_a_full_disk_is_explained(export, monkeypatch):
    def fill_disk(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("srgm_flows.warehouse.export.write_csv", fill_disk)
    status, printed = export("issues")
    assert (status, list(Path("export").iterdir())) == (1, [])
    assert "No space left" in printed
