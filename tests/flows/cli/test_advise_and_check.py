"""`srgm advise` and `srgm check`, and the same advice on the pages."""

import json
import shutil

import pytest

from srgm_flows.pipeline.reporting import build_site
from tests.support.commands import exit_status
from tests.support.warehouses import query, refresh, write_config

# Invented. The line 1.0 is still patched when 2.0 ships, and 0.9 is not.
ISSUES = """Key,Priority,Status,Resolution,Created,Resolved,Affects Version,Fix Version
K-1,Blocker,Closed,Fixed,2020-01-10,2020-01-20,1.0.0,1.0.1
K-2,Minor,Closed,Fixed,2020-01-11,2020-03-20,,"1.0.2,2.0.0"
K-3,Critical,Closed,Fixed,2020-01-12,2020-03-21,1.0.1,"1.0.1,1.0.2"
K-4,Critical,Closed,Duplicate,2020-01-13,2020-03-22,1.0.0,1.0.2
K-5,Blocker,Closed,Fixed,2020-02-14,2020-04-20,1.0.1,2.0.0
K-6,Critical,Closed,Fixed,2020-05-15,2020-05-20,2.0.0,2.0.1
K-7,Critical,Closed,Fixed,2020-06-16,2020-06-20,1.0.2,"1.0.3,2.0.2"
K-8,Minor,Closed,Fixed,2020-06-17,2020-06-21,1.0.2,1.0.3
K 9/<b>,Blocker,Open,,2020-06-18,,1.0.0,
K-10,Minor,Open,,2020-06-19,,0.9.0,
K-11,Major,Closed,Fixed,2020-01-01,2020-01-02,0.9.0,1.0.0
"""
DATES = """
[project.release_dates]
"0.9.0" = 2019-06-01
"1.0.0" = 2020-01-06
"1.0.1" = 2020-02-01
"2.0.0" = 2020-05-01
"1.0.2" = 2020-05-15
"2.0.1" = 2020-06-01
"1.0.3" = 2020-09-01
"""


def entry(name, *lines):
    keys = [f'name = "{name}"', 'source = "file"', 'paths = ["kite.csv"]', "as_of = 2020-07-10"]
    return "\n".join(["[[project]]", *keys, *lines, DATES])


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("advice")
    (folder / "kite.csv").write_text(ISSUES)
    config = write_config(
        folder,
        entry("kite", 'issue_url = "https://bugs.test/show?id={key}"'),
        entry("bare", 'columns = {fix_versions = "", severity = ""}'),
        entry("closed", "cleaning.resolved_only = true"),
    )
    refresh(config, folder / "warehouse")
    return folder


@pytest.fixture
def run(folder, monkeypatch, capsys):
    monkeypatch.chdir(folder)
    return lambda line: (exit_status(*line.split()), "".join(capsys.readouterr()))


@pytest.fixture
def advise(run):
    return lambda line: json.loads(run(f"advise --json {line}")[1])


def keys(issues):
    return sorted(issue["issue_key"] for issue in issues)


def test_the_older_line_is_recommended_while_the_newest_is_young(run, advise):
    advice = advise("--project kite")
    assert (advice["recommended"], advice["upgrade"]) == ("1.0.2", None)
    assert [
        (one["line"], one["newest_release"], one["maintenance"]) for one in advice["lines"]
    ] == [
        ("2.0", "2.0.1", "maintained"),
        ("1.0", "1.0.2", "maintained"),
        ("0.9", "0.9.0", "unmaintained"),
    ]
    assert "Run 1.0.2: 1.0 is still maintained" in run("advise --project kite")[1]


def test_an_upgrade_within_a_line(run, advise):
    upgrade = advise("--project kite --running v1.0")["upgrade"]
    assert [upgrade[key] for key in ("from", "to", "fixed", "fixed_serious")] == [
        "1.0.0",
        "1.0.2",
        3,
        2,
    ]
    assert keys(advise("--project kite --running 1.0.1")["upgrade"]["fixed_issues"]) == ["K-2"]
    assert keys(upgrade["fixed_later_issues"]) == ["K-7"]
    text = run("advise --project kite --running 1.0.0")[1]
    assert "fixes 3 known defects, 2 of them serious." in text
    assert "https://bugs.test/show?id=K%209%2F%3Cb%3E" in text.partition("still open in 1.0.2")[2]


def test_an_upgrade_across_lines_separates_what_is_known_to_affect_the_old_one(run, advise):
    upgrade = advise("--project kite --running 1.0.1 --to 2.0.1")["upgrade"]
    affecting = {issue["issue_key"]: issue["affects_running"] for issue in upgrade["fixed_issues"]}
    assert affecting == {"K-2": True, "K-5": True, "K-6": False}
    inherited = advise("--project kite --running 0.9.0 --to 2.0.0")["upgrade"]["fixed_issues"]
    assert keys(inherited) == ["K-1", "K-11", "K-2", "K-3", "K-5"]
    known, _, rest = run("advise --project kite --running 1.0.1 --to 2.0.1")[1].partition(
        "the rest: "
    )
    assert ("K-5" in known, "K-6" in known, "K-6" in rest) == (True, False, True)


def test_what_the_project_does_not_record_is_unknown_and_not_zero(run, advise):
    upgrade = advise("--project bare --running 1.0.0")["upgrade"]
    assert [upgrade[key] for key in ("fixed", "fixed_serious", "open_serious")] == [None] * 3
    text = run("advise --project bare --running 1.0.0")[1]
    assert "no fixed defect names a fix version" in text
    assert "Too few defects have a severity" in text


@pytest.mark.parametrize(
    ("line", "status", "reason"),
    [
        ("kite --release 1.0.2", 1, "open in its line: 1, and fixed only in a later release: 1"),
        ("kite --release 1.0.2 --max-open-serious 2", 0, "The limit is 2."),
        ("kite --release 1.0.3 --max-open-serious 1", 0, "open in its line: 1. The limit"),
        ("kite --release 2.0.1 --max-forecast 1000 --min-quiet-chance 0", 0, "PASS: The chance"),
        ("kite --release 2.0.1 --min-quiet-chance 1", 1, "FAIL: The chance of no report"),
        ("kite --release 1.0.0 --max-forecast 1000", 2, "users have moved to 1.0.2"),
        ("kite --release 0.9.0 --max-forecast 1000", 2, "users have moved to a newer line"),
        ("kite --release 1.0.0 --max-forecast 1000 --max-open-serious 0", 1, "CANNOT TELL"),
        ("bare --release 1.0.2", 2, "Too few defects have a severity"),
        ("closed --release 1.0.3", 2, "Only resolved issues are counted"),
        ("kite --release 7", 2, "no release '7'"),
    ],
)
def test_the_gate(run, line, status, reason):
    found, text = run(f"check --project {line}")
    assert (found, reason in text) == (status, True), text


def test_the_forecast_limit_is_on_the_published_median(run, demo_warehouse):
    [(median,)] = query(
        demo_warehouse, "select forecast_median from release_summary where release = '1.8.1'"
    )
    line = f"check --warehouse {demo_warehouse} --release 1.8.1 --json --max-forecast"
    assert run(f"{line} {median}")[0] == 0
    status, text = run(f"{line} {median - 1}")
    assert (status, json.loads(text)["verdict"]) == (1, "fail")


def test_stale_or_unreadable_data_never_pass_or_fail_a_release(run, folder, tmp_path):
    root = tmp_path / "warehouse"
    shutil.copytree(folder, tmp_path, dirs_exist_ok=True)
    (tmp_path / "kite.csv").unlink()
    refresh(tmp_path / "srgm.toml", root, ["kite"])
    line = f"check --project kite --release 1.0.2 --max-open-serious 9 --warehouse {root}"
    status, text = run(line)
    assert (status, "last refresh failed" in text) == (2, True)
    (root / "srgm.duckdb").unlink()
    (root / "srgm.duckdb").write_text("damaged")
    assert run(line)[0] == 2


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "--project: bare, closed, kite"),
        ("--project kyte", "Did you mean 'kite'"),
        ("--project kite --running 1.0.7", "The nearest are: 1.0."),
        ("--project kite --to 2.0.1", "--to needs --running"),
        ("--project kite --running 2.0.0 --to 1.0.2", "is lower than"),
    ],
)
def test_wrong_usage_is_explained(run, line, message):
    status, text = run(f"advise {line}")
    assert (status, message in text) == (2, True), text


def test_the_pages_lead_with_the_same_advice(folder):
    site = build_site(folder / "warehouse").parent
    assert "1.0 is still maintained" in (site / "index.html").read_text()
    project = (site / "projects/kite/index.html").read_text()
    assert 'href="https://bugs.test/show?id=K%209%2F%3Cb%3E"><bdi>K 9/&lt;b&gt;' in project
    leads = {
        "1.0.2": "This is the release to run.",
        "1.0.0": "which fixes 3 known defects, 2 of them serious.",
        "0.9.0": "Do not adopt it",
        "1.0.3": "It has not shipped yet.",
    }
    for release, lead in leads.items():
        page = (site / f"projects/kite/{release}.html").read_text()
        assert lead in page.partition('class="lead"')[2].partition("</p>")[0]
        assert "afe to adopt" not in page


def test_the_demo_shows_a_bad_patch_and_its_component(run, demo_warehouse):
    text = run(f"check --warehouse {demo_warehouse} --release 1.7.1")[1]
    assert "Worse than the 8 patches before it" in text
    assert "lies mainly in intents" in text


def test_the_upgrade_counts_of_two_real_projects(shared, tmp_path, advise):
    entries = (
        f'[[project]]\nname = "{name}"\nsource = "file"\n'
        f'paths = ["{shared}/data/jira/{name}.jsonl.gz"]'
        for name in ("ZOOKEEPER", "AMQ")
    )
    refresh(write_config(tmp_path, *entries), tmp_path / "w")
    for name, running, expected in (
        ("ZOOKEEPER", "3.4.6", ["3.4.13", 164, 41]),
        ("AMQ", "5.15.0", ["5.15.8", 52, 9]),
    ):
        upgrade = advise(f"--warehouse {tmp_path}/w --project {name} --running {running}")[
            "upgrade"
        ]
        assert [upgrade[key] for key in ("to", "fixed", "fixed_serious")] == expected
    measured = (
        "select count(*), count(best_fit_reliability) from release_measures where project = ?"
    )
    assert query(tmp_path / "w", measured, ["ZOOKEEPER"]) == [(32, 32)]
