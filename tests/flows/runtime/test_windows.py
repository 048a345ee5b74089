"""Windows' rules for files, imitated. Nothing here has run on Windows itself."""

import io
import os
import stat
import sys

import pytest

from srgm_flows.runtime.errors import WarehouseError
from srgm_flows.warehouse.layout import Warehouse
from tests.support.commands import exit_status
from tests.support.warehouses import query, refresh, write_config, write_project


@pytest.fixture
def open_files(monkeypatch):
    """Neither they nor read-only files can be replaced or deleted."""
    in_use = set()

    def guarded(call, position):
        def run(*paths, **options):
            try:
                status = os.stat(paths[position], **options)  # noqa: PTH116
            except FileNotFoundError:
                return call(*paths, **options)
            if not status.st_mode & stat.S_IWUSR or os.fspath(paths[position]) in in_use:
                raise PermissionError(13, "Access is denied")
            return call(*paths, **options)

        return run

    monkeypatch.setattr(os, "replace", guarded(os.replace, 1))
    monkeypatch.setattr(os, "unlink", guarded(os.unlink, 0))
    return in_use


def test_the_read_only_database_is_replaced_unless_it_is_open(tmp_path, open_files):
    config, root = write_config(tmp_path, write_project(tmp_path, "a", ["1"], 5)), tmp_path / "w"
    database = Warehouse(root).database
    refresh(config, root)
    write_project(tmp_path, "a", ["1"], 7)

    open_files.add(str(database))
    with pytest.raises(WarehouseError, match="close the programs that have it open"):
        refresh(config, root)
    assert query(root, "select count(*) from issues") == [(5,)]
    assert not database.stat().st_mode & stat.S_IWUSR
    assert not Warehouse(root).draft.exists()

    open_files.clear()
    refresh(config, root)
    assert query(root, "select count(*) from issues") == [(7,)]
    assert not database.stat().st_mode & stat.S_IWUSR


def test_no_project_is_stored_under_a_name_that_windows_reserves(tmp_path, monkeypatch):
    def folders():
        return [Warehouse(tmp_path).extract_folder(n).name for n in ("Con", "aux.2", "a.", "conn")]

    assert folders() == ["Con", "aux.2", "a.", "conn"]
    monkeypatch.setattr(sys, "platform", "win32")
    assert folders() == ["%43%6F%6E", "%61%75%78%2E%32", "%61%2E", "conn"]


def test_output_piped_in_a_code_page_takes_any_text(demo_warehouse, monkeypatch):
    monkeypatch.setattr(sys, "stdout", pipe := io.TextIOWrapper(io.BytesIO(), "cp1252"))
    assert exit_status("sql", "select 'é 版' as name", "--warehouse", demo_warehouse) == 0
    pipe.seek(0)
    assert "é \\u7248" in pipe.read()
