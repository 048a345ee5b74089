"""Fix versions from every source, all invented."""

import json
from dataclasses import replace

import pytest

from srgm_flows.sources.common.request import ExtractRequest
from srgm_flows.sources.files.extract import extract_files
from srgm_flows.sources.files.settings import FileProject
from srgm_flows.sources.registry import project_types
from tests.support.nightly import KINDS, Nightly

WHEN = "2020-01-06T10:00:00Z"
JIRA = {"key": "K-1", "fields": {"created": WHEN, "versions": [{"name": "1.0"}]}}
FILES = {
    "jira.csv": "Issue key,Created,Affects Version/s,Fix Version/s,Fix Version/s\n"
    f"K-1,{WHEN},1.0,1.1,2.0",
    "cloud.csv": f'Key,Created,Affects versions,Fix versions\nK-1,{WHEN},1.0,"2.0, 1.1"',
    "rows.csv": f"Key,Created,Version,Fixed in\nK-1,{WHEN},1.0,1.1\nK-1,{WHEN},1.0,2.0",
    "jira.json": json.dumps(
        [JIRA | {"fields": JIRA["fields"] | {"fixVersions": [{"name": "2.0"}, {"name": "1.1"}]}}]
    ),
    "jira.xml": f"<rss><channel><item><key>K-1</key><created>{WHEN}</created><version>1.0</version>"
    "<fixVersion>1.1</fixVersion><fixVersion>2.0</fixVersion></item></channel></rss>",
}
MILESTONES = {
    "bugzilla.csv": f"Bug ID,Opened,Version,Target Milestone\n1,{WHEN},9,mozilla10\n2,{WHEN},9,---",
    "bugzilla.json": json.dumps(
        [
            {"id": n, "creation_time": WHEN, "version": "9", "target_milestone": m}
            for n, m in enumerate(["Firefox 10", "---"], 1)
        ]
    ),
    "bugzilla.xml": "<bugzilla>"
    + "".join(
        f"<bug><bug_id>{n}</bug_id><creation_ts>{WHEN}</creation_ts><version>9</version>"
        f"<target_milestone>{m}</target_milestone></bug>"
        for n, m in enumerate(["10 Branch", "---"], 1)
    )
    + "</bugzilla>",
    "github.json": json.dumps(
        [
            {"number": n, "created_at": WHEN, "labels": [], "milestone": m}
            for n, m in enumerate([{"title": "v10"}, None], 1)
        ]
    ),
}


def fix_versions(folder, name, text, **keys):
    (folder / name).write_text(text)
    project = FileProject(name="p", source="file", paths=[folder / name], **keys)
    return extract_files(ExtractRequest(project, None, folder)).issues["fix_versions"].to_pylist()


@pytest.mark.parametrize("name", FILES)
def test_exports_with_fix_versions(tmp_path, name):
    assert fix_versions(tmp_path, name, FILES[name]) == [["1.1", "2.0"]]


@pytest.mark.parametrize("name", MILESTONES)
def test_exports_with_milestones(tmp_path, name):
    assert fix_versions(tmp_path, name, MILESTONES[name]) == [["10"], []]


def test_another_column_can_be_named(tmp_path):
    text = f"Key,Created,Version,Milestone,Shipped with\nK-1,{WHEN},1.0,Q3,1.1"
    assert fix_versions(tmp_path, "own.csv", text, columns={"fix_versions": "Shipped with"}) == [
        ["1.1"]
    ]


@pytest.mark.parametrize("kind", KINDS)
def test_a_tracker_is_read_again_once_for_its_fix_versions(kind, tmp_path):
    with kind() as tracker:
        version = tracker.add_version("1.1")
        tracker.fill(3, resolution="fixed", fix_version=version)
        nightly = Nightly(tracker, tmp_path / "scratch")
        older = nightly.run()
        nightly.stored = replace(older, issues=older.issues.drop_columns("fix_versions"))
        nightly.next_night()
        assert nightly.column("fix_versions") == [["1.1"]] * 3
        reconciled = nightly.stored.state["reconciled_at"]
        assert nightly.next_night().state["reconciled_at"] == reconciled


@pytest.mark.parametrize("kind", KINDS[:2])
def test_renaming_a_fix_version_reaches_the_stored_issues(kind, tmp_path):
    with kind() as tracker:
        tracker.fill(3, resolution="fixed", fix_version=(version := tracker.add_version("next")))
        tracker.add()
        nightly = Nightly(tracker, tmp_path / "scratch")
        nightly.run()
        tracker.rename_version(version, "1.1")
        nightly.next_night()
        assert nightly.column("fix_versions")[0] == ["1.1"]


@pytest.mark.parametrize(
    ("source", "url", "expected"),
    [
        ("jira", "https://t.test/jira", "https://t.test/jira/browse/{key}"),
        ("bugzilla", "https://t.test", "https://t.test/show_bug.cgi?id={key}"),
        ("github", None, "https://github.com/a/b/issues/{key}"),
        ("github", "https://t.test/api/v3", "https://t.test/a/b/issues/{key}"),
    ],
)
def test_each_tracker_links_its_issues(source, url, expected):
    assert (
        project_types()[source](name="p", source=source, url=url, key="a/b").usual_issue_url
        == expected
    )


@pytest.mark.parametrize(
    "url",
    [
        "javascript:alert({key})",
        "https://t.test/7",
        "https://me:x@t.test/{key}",
        "https://t.test/{key}?api_key=x",
    ],
)
def test_an_issue_url_must_be_a_public_web_address(url):
    with pytest.raises(ValueError, match="issue_url"):
        FileProject(name="p", source="file", paths=["a"], issue_url=url)
