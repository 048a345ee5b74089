import pytest

from srgm_flows.cli import summary
from srgm_flows.report.summary import read_summary
from srgm_flows.warehouse import published
from tests.support.warehouses import query


@pytest.mark.parametrize(
    ("width", "line"),
    [(200, "1.8.0 Ibis"), (80, "No reliability growth: 1.8.0")],
    ids=["in the row", "below the table"],
)
def test_a_caveat_stands_where_it_fits(demo_warehouse, monkeypatch, capsys, width, line):
    monkeypatch.setattr(summary, "line_width", lambda: width)
    with published.connect(demo_warehouse) as connection:
        summary.show_summary(read_summary(connection, ["onos-simulated"]))
    lines = capsys.readouterr().out.splitlines()
    [caveat] = [text for text in lines if "no reliability growth" in text.lower()]
    assert caveat.startswith(line)

    latest = "select defects_seen, forecast_median from release_summary where release = '1.8.0'"
    [(seen, expected)] = query(demo_warehouse, latest)
    [row] = [text for text in lines if text.startswith("1.8.0")]
    assert row.split()[2:7] == ["use", "1.8.1", "2016-12-09", str(seen), f"{expected:.0f}"]
