import json
import re

import pytest
from typer.testing import CliRunner

from srgm_flows.cli.app import app
from srgm_flows.runtime.errors import InputError
from tests.support.past import invent, write_exports
from tests.support.warehouses import query, refresh, write_config

QUICK = ("--method", "pooled", "--method", "naive")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("replay")
    config = "".join(
        write_exports(folder, name, *invent(seed, releases))
        for seed, (name, releases) in enumerate({"kite": 12, "lark": 12, "wren": 1}.items())
    )
    config += "as_of = 2015-04-01\n"
    refresh(write_config(folder, config), folder / "warehouse")
    return folder


@pytest.fixture
def srgm(folder, monkeypatch, prefect):
    monkeypatch.chdir(folder)
    return lambda *arguments: CliRunner().invoke(app, arguments, catch_exceptions=False).stdout


def test_the_printed_scores_are_those_of_the_published_cases(srgm, folder):
    output = srgm("backtest", *QUICK)
    [(cases, error)] = query(
        folder / "warehouse",
        "select count(*), avg(abs(ln(1 + median) - ln(1 + actual))) from backtests "
        "where method = 'pooled'",
    )
    overall = output.split(f"All 2 projects: {cases} cases, 26 weeks ahead")[1]
    assert overall.split("pooled")[1].split()[:2] == ["100%", f"{error:.3f}"]
    assert "Nothing to score at 26 weeks in wren" in output
    assert "held out" not in output

    srgm("backtest", "--project", "lark", "--horizon", "4", *QUICK)
    horizons = query(
        folder / "warehouse",
        "select distinct project, horizon_weeks from backtest_scores order by 1",
    )
    assert horizons == [("kite", 26), ("lark", 4)]


def test_the_bias_and_the_current_releases_are_printed_and_given_as_json(srgm, folder):
    document = json.loads(srgm("backtest", "--json", *QUICK))
    scores = (
        "select count(*), avg(ln(1 + median) - ln(1 + actual)) from backtests as b "
        "join releases as r using (project, release) where method = 'pooled'"
    )
    is_current = (
        " and not exists (from releases as newer where newer.project = r.project and "
        "newer.release_order > r.release_order and newer.release_date < b.origin_date)"
    )
    [every], [current] = (query(folder / "warehouse", scores + also) for also in ("", is_current))
    pooled = document["overall"][0]
    assert (pooled["method"], pooled["horizon_weeks"]) == ("pooled", 26)
    assert (pooled["cases"], pooled["bias"]) == pytest.approx(every)
    assert (pooled["current"]["cases"], pooled["current"]["bias"]) == pytest.approx(current)
    assert 0 < current[0] < every[0]
    assert {row["log_error"] for row in document["projects"] if row["project"] == "wren"} == {None}

    printed = srgm("backtest", *QUICK).split("Current releases")[1]
    assert f"{current[0]} cases" in printed
    assert printed.split("pooled")[1].split()[2] == f"{current[1]:+.2f}"


def test_learned_coefficients_are_used_with_each_project_held_out(srgm, folder):
    assert "rate.level" in srgm("learn", "--out", "mine.json", "--project=kite", "--project=lark")
    own = 'forecast.coefficients = "mine.json"\n' + (folder / "srgm.toml").read_text()
    (folder / "own.toml").write_text(own)
    output = srgm("backtest", "--config", "own.toml", *QUICK)
    assert "For kite, pooled started from the coefficients of lark (kite held out)." in output


def test_a_group_names_the_shipped_set_to_hold_out(srgm, folder):
    related = 'forecast.group = "hadoop"\n' + (folder / "srgm.toml").read_text()
    (folder / "related.toml").write_text(related)
    assert re.search(r"hadoop[^)]* held out", srgm("backtest", "--config", "related.toml", *QUICK))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("backtest --project kyte", "kite"),
        ("backtest --horizon 5", "4, 13, 26, 52"),
        ("backtest --method magic", "pooled, naive"),
        ("backtest --warehouse nowhere", "Nothing is published"),
        ("backtest --config missing.toml", "no configuration file"),
        ("learn --project kite", "at least two"),
        ("learn --project kite --project wren", "longer history"),
        ("learn --out srgm.toml", ".json"),
        ("learn --out no/folder.json --project kite --project lark", "Cannot write"),
    ],
)
def test_wrong_usage_is_explained(srgm, arguments, message):
    with pytest.raises(InputError, match=message):
        srgm(*arguments.split())
