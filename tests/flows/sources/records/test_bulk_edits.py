import pytest

from srgm_flows.pipeline.extracting import extract_project
from srgm_flows.sources.files.settings import FileProject
from srgm_flows.warehouse.layout import Warehouse


@pytest.mark.parametrize(("time", "is_bulk"), [(" 10:07", True), ("", False)])
def test_an_export_shows_bulk_edits_unless_it_has_bare_dates(tmp_path, time, is_bulk):
    rows = [f"X-{n},1.0,2020-01-{n:02}{time},2021-03-04{time}" for n in range(1, 13)]
    path = tmp_path / "invented.csv"
    path.write_text("\n".join(["Key,Version,Created,Resolved", *rows]))
    project = FileProject(name="x", source="file", paths=[path], timezone="Asia/Kolkata")
    for _ in range(2):  # The second time, the unchanged file is not read.
        warnings = extract_project(project, Warehouse(tmp_path)).warnings
        assert sum("12 of 12 resolution times" in warning for warning in warnings) == is_bulk
