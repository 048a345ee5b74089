import json
import subprocess
import sys

import pytest

from tests.support.commands import exit_status
from tests.support.warehouses import query, refresh, write_config, write_project


@pytest.fixture
def run(monkeypatch, capsys, tmp_path):
    """Run the command in an empty folder; give its exit status, output and errors."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        return exit_status("availability", *arguments), *capsys.readouterr()

    return run


@pytest.fixture(scope="module")
def warehouse(tmp_path_factory):
    folder = tmp_path_factory.mktemp("availability")
    asking = write_project(folder, "kite") + '[project.availability]\nreload_time = "30min"\n'
    refresh(write_config(folder, asking, write_project(folder, "other")), folder / "warehouse")
    return folder / "warehouse"


def test_with_no_arguments_it_gives_the_papers_controller_and_writes_nothing(run, tmp_path):
    status, output, _ = run("--json")
    result = json.loads(output)
    assert status == 0
    assert round(result["availability"], 8) == 0.99889342
    assert round(result["outages_per_year"], 1) == 52.8
    assert round(result["downtime_hours_per_year"], 2) == 9.69
    assert result["unfixed_bugs_now"] == 60
    assert result["availability_now"] < 0.96
    assert not list(tmp_path.iterdir())


def test_flags_beat_the_configuration(run, tmp_path):
    (tmp_path / "srgm.toml").write_text('[availability]\nreload_time = "30min"\nreplicas = 5')
    _, output, _ = run("--replicas", 3, "-k", 2, "--common-share", "2%", "--set", "bugs=5")
    assert "0.99863860" in output
    assert "now (unfixed bugs: 5)" in output
    assert "2% of software failures" in output
    assert "Target met with 2 of 3 up: already" in output


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--set reload_time=-5min", "reload_time=-5min: must be a positive time"),
        ("--set relod_time=5min", "Did you mean 'reload_time'?"),
        ("--set zzz=1", "The names are: bugs,"),
        ("--set bugs", "is not NAME=VALUE"),
        ("--set fresh_retry_share=0.5", "must sum to 1"),
        ("--replicas 2 --required 3", "cannot exceed replicas"),
        ("--config missing.toml", "no configuration file"),
        ("--release 1.9", "needs --project"),
        ("--project kite --release 1.9", "Nothing is published"),
    ],
)
def test_wrong_input_is_explained(run, arguments, message):
    status, output, errors = run(*arguments.split())
    assert (status, output) == (2, "")
    assert message in errors


def test_a_release_gets_the_same_answer_from_the_command_and_the_table(run, warehouse):
    _, output, _ = run("--warehouse", warehouse, "--project", "kite", "--release", "1.10", "--json")
    result = json.loads(output)
    rows = query(warehouse, "select project, release, availability from availability order by all")
    assert [row[:2] for row in rows] == [("kite", "1.10"), ("kite", "1.9")]
    assert result["availability_now"] == pytest.approx(rows[0][2], abs=1e-12)
    sources = {name: entry["source"] for name, entry in result["inputs"].items()}
    assert sources["bugs"] == sources["debug_time"] == "measured"
    assert (sources["reload_time"], sources["restart_time"]) == ("set", "paper")
    [(open_bugs,)] = query(
        warehouse,
        "select sum(detected - resolved) from weekly_counts "
        "where project = 'kite' and release = '1.10'",
    )
    assert result["inputs"]["open_bugs"]["value"] == open_bugs > 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--project kyte --release 1.9", "Did you mean 'kite'?"),
        ("--project kite --release 1.90", "Did you mean '1.9'?"),
        ("--project kite", "Its latest are: 1.9, 1.10."),
    ],
)
def test_an_unknown_release_is_explained(run, warehouse, arguments, message):
    status, _, errors = run("--warehouse", warehouse, *arguments.split())
    assert status == 2
    assert message in errors


def test_the_model_loads_no_compiler():
    code = "import sys, srgm_core.availability; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
