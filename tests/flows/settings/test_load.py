from datetime import UTC, date, datetime
from pathlib import Path

import pytest

from srgm_flows.pipeline.configuration import load_config
from srgm_flows.runtime.errors import InputError
from srgm_flows.settings.load import parse_config
from srgm_flows.sources.registry import project_types

PROJECT = '[[project]]\nname = "a"\nsource = "file"\npaths = ["a.csv"]\n'


def parse(text, *overrides):
    return parse_config(text, Path("/conf/srgm.toml"), project_types(), overrides)


def test_a_project_overrides_the_defaults_and_the_command_line_both():
    text = f"[cleaning]\nmin_defects = 3\nmin_weeks = 4\n{PROJECT}cleaning.min_weeks = 6\n"
    cleaning = parse(text).projects[0].cleaning
    assert (cleaning.min_defects, cleaning.min_weeks, cleaning.quiet_weeks) == (3, 6, 26)
    cleaning = parse(text, "cleaning.min_weeks=9", "cleaning.preset=ullah").projects[0].cleaning
    assert (cleaning.min_defects, cleaning.min_weeks, cleaning.preset) == (3, 9, "ullah")


def test_the_source_may_have_capitals():
    assert parse(PROJECT.replace('"file"', '"File"')).projects[0].source == "file"


def test_paths_are_relative_to_the_file():
    assert parse(PROJECT).projects[0].paths == (Path("/conf/a.csv").resolve(),)


@pytest.mark.parametrize("written", ["2020-05-01", '"2020-05-01"', "2020-05-01T02:00:00+02:00"])
def test_as_of_is_a_moment_in_utc(written):
    as_of = parse(f"{PROJECT}as_of = {written}").projects[0].as_of
    assert as_of == datetime(2020, 5, 1, tzinfo=UTC)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PROJECT + "relases = 'r.csv'", "unknown key 'relases'. Did you mean 'releases'"),
        ("[cleaning]\nmin_defect = 1", "Did you mean 'min_defects'"),
        (PROJECT.replace("project", "projects"), "Did you mean 'project'"),
        (PROJECT + "placeholders = ['x']", r"belongs in \[project.cleaning\]"),
        (PROJECT + "[project.cleaning]\nreleases = 'r.csv'", r"right under \[\[project\]\]"),
        (PROJECT.replace("[[project]]", "[project]"), "double brackets"),
        (PROJECT.replace('"file"', '"gitlab"'), "'bugzilla', 'github', 'jira', 'file'"),
        ('[[project]]\nname = "a"\nsource = "jira"', "needs url and key"),
        ('[[project]]\nsource = "file"', "project 1: the key 'name' is missing"),
        (PROJECT + PROJECT.replace('"a"', '"A"'), "2 projects are named 'a'"),
        (PROJECT + "cleaning.release_pattern = '('", "not a regular expression"),
        (PROJECT + "cleaning.release_pattern = '(?<=v)(.*)'", "not a regular expression"),
        (PROJECT + r"cleaning.release_pattern = '\d+'", "needs a group"),
        (PROJECT + "cleaning.bug_types = 'Bug'", "must be a list"),
        (PROJECT + "[project.release_dates]\n1.10 = 2020-01-01", "in quotes"),
        ("name = ", "not valid TOML.*(line 1|end of document)"),
    ],
)
def test_a_fault_names_its_cause_and_remedy(text, message):
    with pytest.raises(InputError, match=message):
        parse(text)


def test_a_secret_typed_into_the_file_is_not_repeated():
    with pytest.raises(InputError, match="token_env") as caught:
        parse(PROJECT + 'token = "hunter2"')
    assert "hunter2" not in str(caught.value)
    assert caught.value.__suppress_context__


@pytest.mark.parametrize(
    ("override", "message"),
    [("min_weeks=3", "SECTION.KEY=VALUE"), ("cleaning.min_weks=3", "Did you mean 'min_weeks'")],
)
def test_bad_overrides(override, message):
    with pytest.raises(InputError, match=message):
        parse(PROJECT, override)


def test_selecting_projects():
    with pytest.raises(InputError, match="Did you mean 'a'"):
        parse(PROJECT).select(["A"])
    with pytest.raises(InputError, match="srgm add"):
        parse("").select(None)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_by_notepad_is_read(tmp_path, encoding):
    path = tmp_path / "srgm.toml"
    path.write_bytes(PROJECT.replace('"a"', '"é"').replace("\n", "\r\n").encode(encoding))
    assert load_config(path).projects[0].name == "é"


def test_text_copied_from_a_web_page_is_read():
    assert parse("```toml\n" + PROJECT.replace(" ", "\xa0") + "```\n") == parse(PROJECT)


def test_the_shipped_configuration_lists_the_papers_projects():
    projects = {p.name: p for p in load_config(Path(__file__).parents[3] / "srgm.toml").projects}
    assert set(projects) == {"onos", "firefox", "zookeeper", "stdcxx", "juddi", "xmlbeans", "esme"}
    assert projects["onos"].release_names["1.10"] == "Kingfisher"
    assert projects["onos"].release_dates["1.10"] == date(2017, 6, 5)


@pytest.mark.parametrize(
    ("source", "key", "owners"),
    [
        ("jira", "status_flags = true", "bugzilla, file"),
        ("jira", "timezone = 'UTC'", "file"),
        ("bugzilla", "bug_label = 'x'", "github, file"),
        ("github", "columns.versions = 'x'", "file"),
        ("file", "token_env = 'TOKEN'", "bugzilla, github, jira"),
    ],
)
def test_a_key_of_another_source_is_ignored_with_a_warning(source, key, owners):
    tracker = f'[[project]]\nname = "a"\nsource = "{source}"\nurl = "http://x.test"\nkey = "a/b"\n'
    entry = PROJECT if source == "file" else tracker
    [warning] = parse(entry + key).warnings
    assert f'has no effect with source = "{source}"; it is for: {owners}.' in warning
    assert parse(entry + key).projects == parse(entry).projects
    assert parse(entry).warnings == ()
