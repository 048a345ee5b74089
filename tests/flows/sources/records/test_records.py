"""The records written out here are invented; the `shared` ones are recorded."""

import gzip
import json
from collections import Counter
from contextlib import suppress
from datetime import UTC, date, datetime

import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from srgm_flows.domain.issues import ISSUE_SCHEMA
from srgm_flows.sources.bugzilla import records as bugzilla
from srgm_flows.sources.github import records as github
from srgm_flows.sources.github.settings import GitHubLabels
from srgm_flows.sources.jira import records as jira


def github_row(*labels, rules=None, **fields):
    issue = {"number": 1, "state": "closed", "labels": [{"name": name} for name in labels]}
    return github.issue_row(issue | fields, rules or GitHubLabels())


def test_jira_offsets_become_utc_and_nulls_stay_null():
    fields = {"created": "2020-01-01T01:30:00.250+0530", "priority": None, "versions": None}
    row = jira.issue_row({"id": "7", "key": "K-1", "fields": fields})
    assert row["created_at"] == datetime(2019, 12, 31, 20, 0, 0, 250_000, tzinfo=UTC)
    assert (row["severity"], row["is_done"], row["versions"]) == (None, None, [])


def test_jira_dates_stand_whatever_the_released_flag_says():
    versions = [{"name": "1.0", "released": False, "releaseDate": "2020-02-03"}]
    record = {"key": "K-1", "fields": {"versions": versions, "fixVersions": [{"name": "1.1"}]}}
    releases = {row["name"]: row["release_date"] for row in jira.embedded_releases(record)}
    assert releases == {"1.0": date(2020, 2, 3), "1.1": None}


@pytest.mark.parametrize(
    ("state", "is_affected"),
    [("verified disabled", True), ("wontfix", True), ("unaffected", False), ("?", False)],
)
def test_status_flags_add_to_the_version_field(state, is_affected):
    bug = {"id": 1, "version": "57 Branch", "cf_status_firefox67_0_5": state}
    row = bugzilla.issue_row(bug, status_flags=True)
    assert row["versions"] == (["57", "67.0.5"] if is_affected else ["57"])
    assert row["release_rule"] == ("status_flag" if is_affected else None)


def test_a_history_without_resolutions_is_read_by_status():
    def step(day, removed, added):
        change = {"field_name": "status", "removed": removed, "added": added}
        return {"when": f"2020-01-0{day}T00:00:00Z", "changes": [change]}

    history = [step(1, "NEW", "RESOLVED"), step(2, "RESOLVED", "NEW"), step(3, "NEW", "RESOLVED")]
    resolved = bugzilla.resolution_time([*history, step(4, "RESOLVED", "VERIFIED")])
    assert resolved == datetime(2020, 1, 3, tzinfo=UTC)


@pytest.mark.parametrize(
    "label", ["bug", "Type: Bug", "kind/bug", "C-bug", "🐛 bug", "type:defect"]
)
def test_labels_of_bugs(label):
    assert github_row(label)["issue_type"] == "bug"


@pytest.mark.parametrize("label", ["not a bug", "not-bug", "debugger", "bugfix", "enhancement"])
def test_labels_of_other_issues(label):
    assert github_row(label)["issue_type"] == "issue"


def test_a_github_type_marks_a_bug_whatever_the_label_pattern():
    rules = GitHubLabels(bug_label="^crash$")
    assert github_row(type={"name": "Bug"}, rules=rules)["issue_type"] == "bug"
    assert github_row(type={"name": "Task"})["issue_type"] == "Task"
    assert github_row(rules=GitHubLabels(bug_label=""))["issue_type"] == "bug"


@pytest.mark.parametrize(
    ("label", "reason", "resolution"),
    [
        ("Status: Duplicate", "completed", "duplicate"),
        ("can't reproduce", None, "cannot reproduce"),
        ("duplicate-keys", "completed", "completed"),
        ("bug", "not_planned", "not_planned"),
        ("bug", "duplicate", "duplicate"),
    ],
)
def test_github_resolutions(label, reason, resolution):
    assert github_row(label, state_reason=reason)["resolution"] == resolution
    assert github_row(label, state="open", state_reason="reopened")["resolution"] is None


@pytest.mark.parametrize(
    "name",
    ["1.2.0", "v1.2.0", "rel/1.2.0", "release-v1.2.0", "apache-kite-1.2.0", "rel/kite-1.2.0"],
)
def test_tags_meet_on_one_name(name):
    assert github.release_name(name, "kite") == "1.2.0"


def test_the_tag_of_another_package_keeps_its_prefix():
    assert github.release_name("helm-chart-1.2.0", "kite") == "helm-chart-1.2.0"


def test_release_labels():
    labels = ("affects-1.2", "v1.3.0", "found in: 1.4", "backport-1.5", "python 3.12", "P1", "2024")
    assert github_row(*labels)["versions"] == ["1.2", "1.3.0", "1.4"]


def test_a_draft_is_no_release():
    release = {"tag_name": "v1", "published_at": "2020-01-01T00:00:00Z"}
    assert github.published_release(release)["release_date"] == date(2020, 1, 1)
    assert github.published_release(release | {"draft": True}) is None


FIELDS = [
    "name",
    "status",
    "statusCategory",
    "created",
    "versions",
    "version",
    "type",
    "labels",
    "state",
    "history",
    "changes",
    "field_name",
    "when",
    "resolution",
    "is_open",
    "closed_at",
    "cf_status_firefox9",
    "creation_time",
]
VALUES = st.recursive(
    st.sampled_from(
        [None, True, 7, "", "closed", "\ud800", "0001-01-01T00:00+05:00", "2020-01-01"]
    ),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.sampled_from(FIELDS), inner),
    max_leaves=6,
)


@settings(max_examples=100)
@given(st.dictionaries(st.sampled_from(FIELDS), VALUES, max_size=3))
def test_any_record_gives_a_valid_row_or_a_value_error(fields):
    record = {"id": 1, "key": "K-1", "number": 1, "fields": fields} | fields
    for to_row in (jira.issue_row, github.issue_row, lambda bug: bugzilla.issue_row(bug, True)):
        row = None
        with suppress(ValueError):
            row = to_row(record)
        assert row is None or pa.Table.from_pylist([row], ISSUE_SCHEMA).to_pylist() == [row]


def test_recorded_jira_issues(shared):
    with gzip.open(shared / "data/jira/ZOOKEEPER.jsonl.gz") as lines:
        rows = {row["issue_key"]: row for row in map(jira.issue_row, map(json.loads, lines))}
    row = rows["ZOOKEEPER-1002"]
    assert len(rows) == 1827
    assert (row["resolution"], row["is_done"], row["versions"]) == ("Invalid", True, ["3.3.2"])


def test_recorded_mozilla_bugs(shared):
    bugs = json.loads((shared / "data/responses/bmo/bugs_58.json").read_bytes())["bugs"]
    rows = [bugzilla.issue_row(bug) for bug in bugs]
    versions = Counter(row["versions"][0] for row in rows)
    assert (versions["Trunk"] + versions["unspecified"], versions["55"]) == (45, 3)
    assert Counter(row["issue_type"] for row in rows)["defect"] == 36
    flagged = [bugzilla.issue_row(bug, status_flags=True) for bug in bugs]
    assert sum(row["versions"][0] in ("Trunk", "unspecified") for row in flagged) < 45


def test_recorded_github_issues(shared):
    issues = json.loads((shared / "data/responses/github/issues_10.json").read_bytes())
    rows = [github.issue_row(issue) for issue in issues if not github.is_pull_request(issue)]
    assert len({row["issue_id"] for row in rows}) == 10
    assert rows[0]["created_at"] == datetime(2021, 4, 18, 9, 18, 46, tzinfo=UTC)
