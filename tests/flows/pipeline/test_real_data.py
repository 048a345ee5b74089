"""The pipeline on real Apache, Firefox and OpenJPA bugs, against values computed independently."""

import csv

import pytest

from srgm_flows.warehouse import published
from srgm_flows.warehouse.histories import load_histories
from tests.support.warehouses import query, refresh, write_config

# Issues, counted issues, issue-release pairs, pairs on dated releases.
APACHE = {
    "AMQ": (4649, 3163, 3877, 3525),
    "HADOOP": (7259, 4027, 5246, 4949),
    "HDFS": (5668, 3087, 3987, 3841),
    "MAPREDUCE": (4154, 2249, 2950, 2842),
    "ZOOKEEPER": (1827, 1144, 1642, 1551),
}


@pytest.fixture(scope="module")
def warehouse(shared, tmp_path_factory):
    def entry(name, paths, rest=""):
        return f'[[project]]\nname = "{name}"\nsource = "file"\npaths = ["{data}/{paths}"]\n{rest}'

    folder, data = tmp_path_factory.mktemp("real"), shared / "data"
    config = write_config(
        folder,
        *(entry(name, f"jira/{name}.jsonl.gz") for name in APACHE),
        entry(
            "firefox",
            "firefox/Firefox-2013-FINAL.csv",
            f'releases = "{data}/firefox/FirefoxVersionInfo.csv"\n'
            'cleaning.placeholders = ["PreRapid"]',
        ),
        entry(
            "openjpa",
            "jira-csv/openjpa_*.csv",
            f'releases = "{data}/releases/OPENJPAVersionInfo.csv"',
        ),
    )
    assert refresh(config, folder / "w").status == "ok"
    return folder / "w"


def reference(shared, name):
    with (shared / "reference" / name).open(newline="") as file:
        return list(csv.DictReader(file))


def test_counts(warehouse):
    rows = query(
        warehouse,
        "select project, issues_extracted, issues_counted, sum(defects), "
        "sum(defects) filter (release_date is not null) "
        "from projects join releases using (project) group by all",
    )
    counts = {project: tuple(numbers) for project, *numbers in rows}
    assert {name: counts[name] for name in APACHE} == APACHE
    assert counts["openjpa"][::2] == (1057, 1682)
    firefox = "select defects from releases where (project, release) = ('firefox', '10')"
    assert query(warehouse, firefox) == [(99,)]


def test_weekly_series(warehouse, shared):
    with published.connect(warehouse) as connection:
        histories = load_histories(connection)
    ours = {(h.project, r.release): r.series for h in histories for r in h.releases}
    rows = reference(shared, "weekly_series.csv")
    assert rows
    for row in rows:
        series = ours[row["project"], row["release"]]
        assert series.first_week == int(row["first_week"])
        assert series.detected.tolist() == [int(count) for count in row["counts"].split()]


def test_published_fits_reach_the_reference_optimum(warehouse, shared):
    fits = "select project, release, model, sse from fits where method = 'lse'"
    ours = {tuple(key): sse for *key, sse in query(warehouse, fits)}
    rows = reference(shared, "weekly_least_squares.csv")
    ratios = [ours[r["project"], r["release"], r["model"]] / float(r["sse"]) for r in rows]
    assert max(ratios) <= 1.0001
